import json
import re
from dataclasses import replace

import georinex
import hatanaka
import numpy as np
import pytest

import navmsg
from navmsg.determination.observations import wavelength
from navmsg.determination.rinex import read_observations
from navmsg.formats.observations.antex import read_antex
from navmsg.geo.time import SECOND, parse_time
from simulator.scenario_file import open_scenario
from simulator.space_scenario import load_space_scenario
from simulator.space_user import write_observations
from simulator.truth import Physics
from tools.data import grace_truth

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def observed(folder, hours, step=120, **changes):
    scenario = load_space_scenario(*open_scenario("geo-sidelobes"), ())
    receiver = replace(scenario.receiver, **changes)
    stop = scenario.start + round(hours * 3600) * SECOND
    gnss, truth = write_observations(
        replace(scenario, stop=stop, step=step * SECOND, receiver=receiver), folder
    )
    return folder / "observations.rnx", gnss, truth


@pytest.fixture(scope="module")
def exact(tmp_path_factory):
    changes = {"noise": 0, "inconsistency": 0, "slip_rate": 0, "physics": Physics(12, 0.02)}
    return observed(tmp_path_factory.mktemp("exact"), 30, **changes)


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    return observed(tmp_path_factory.mktemp("short"), 0.5)[0]


def test_without_noise_the_orbit_comes_back(exact, cli):
    folder = exact[0].parent
    options = ("--gnss", folder / "gnss.sp3", "--truth", folder / "truth.sp3", "--step", "2min")
    found = json.loads(cli("od", exact[0], *options, "-o", "o.sp3", "--json", "--out", "r").out)
    assert found["errors"]["position_m"] < 0.01
    assert found["cycle_slips"] == found["outliers"] == 0
    cli(
        "design",
        "o.sp3",
        "--model",
        "equinoctial",
        "--fit",
        "2h",
        "--sisre",
        "10cm",
        "-o",
        "geo.toml",
    )
    cli("fit", "o.sp3", "--spec", "geo.toml", "-o", "sets.json")


def test_slips_and_outliers_are_found_and_do_no_harm(exact, tmp_path):
    lines = exact[0].read_text().split("\n")
    rows = [k for k, line in enumerate(lines) if line.startswith("G05")]
    for k in rows[100:]:
        lines[k] = f"{lines[k][:19]}{float(lines[k][19:33]) + 1:14.3f}{lines[k][33:]}"
    for k in rows[20:23]:
        lines[k] = f"G05{float(lines[k][3:17]) + 500:14.3f}{lines[k][17:]}"
    (tmp_path / "o.rnx").write_text("\n".join(lines))
    found = navmsg.determine_orbit(
        tmp_path / "o.rnx", exact[1], truth=exact[2], arc="18h"
    ).to_dict()
    assert (found["cycle_slips"], found["outliers"], found["arcs"]) == (1, 3, 2)
    assert found["errors"]["position_m"] < 0.03
    assert found["overlaps"]["position_m"] < 0.05


def changed_records(source, target, change):
    """`change(satellite, hours, line)` gives each record anew, or None to blank it."""
    head, body = source.read_text().split("END OF HEADER\n")
    lines, epochs = [], -1
    for line in body.splitlines():
        if line.startswith(">"):
            epochs += 1
            lines.append(line)
        else:
            lines.append(change(line[:3], epochs / 30, line) or line[:3])
    target.write_text(head + "END OF HEADER\n" + "\n".join(lines) + "\n")
    return target


def test_a_second_code_with_biases_of_its_own_does_no_harm(exact, tmp_path):
    def on_another_code(satellite, hours, line):
        number = int(satellite[1:])
        if satellite[0] != "G" or number % 3 or (number == 9 and hours < 15):
            return line
        return f"{satellite}{'':16}{line[19:]:48}"[:51] + f"{float(line[3:17]) + 30 + number:14.3f}"

    path = changed_records(exact[0], tmp_path / "o.rnx", on_another_code)
    path.write_text(path.read_text().replace("G    3 C1C L1C S1C    ", "G    4 C1C L1C S1C C1W"))
    found = navmsg.determine_orbit(path, exact[1], truth=exact[2]).to_dict()
    assert found["codes"]["G C1W"] > 1000
    assert found["outliers"] == found["cycle_slips"] == 0
    assert found["errors"]["position_m"] < 0.01


def test_an_arc_that_fails_costs_only_itself(exact, tmp_path):
    def four_satellites(satellite, hours, line):
        return line if hours < 11.9 or satellite in ("G01", "G09", "G17", "G25") else None

    path = changed_records(exact[0], tmp_path / "o.rnx", four_satellites)
    with pytest.warns(navmsg.NavmsgWarning, match="T13:00:00 to .* is left out: .*five satellites"):
        result = navmsg.determine_orbit(path, exact[1], truth=exact[2], arc="18h")
    found = result.to_dict()
    assert (found["arcs"], len(found["failed_arcs"]), found["overlaps"]) == (1, 1, None)
    first, last = result.orbits.times[[0, -1]]
    assert last - first > 12 * 3600 * SECOND  # into the overlap with the lost arc
    assert last <= result.signals.times[-1]
    assert found["errors"]["position_m"] < 0.1
    assert re.search("arcs left out +1", str(result))


def test_a_satellite_that_the_antex_file_lacks_is_not_used(exact, tmp_path):
    lines = [f"{'1.4':60}ANTEX VERSION / SYST"]
    for name in exact[1].select("G").keys() - {"G05"}:
        lines += [
            f"{'':60}START OF ANTENNA",
            f"{'BLOCK':20}{name:40}TYPE / SERIAL NO",
            f"{'   G01':60}START OF FREQUENCY",
            f"{f'{0:10.2f}' * 3:60}NORTH / EAST / UP",
            f"{'':60}END OF ANTENNA",
        ]
    (tmp_path / "a.atx").write_text("\n".join(lines))
    with pytest.warns(navmsg.NavmsgWarning, match=r"antenna offset in .*atx left out \(G05\)"):
        found = navmsg.determine_orbit(exact[0], exact[1], antex=tmp_path / "a.atx", satellites="G")
    others = sorted(
        set(read_observations(exact[0]).satellites) & set(exact[1].select("G")) - {"G05"}
    )
    without = navmsg.determine_orbit(exact[0], exact[1], satellites=others)
    assert np.array_equal(found.signals.times, without.signals.times)


def test_the_shipped_scenario_resembles_the_paper_and_the_walk_helps(tmp_path):
    path, gnss, _ = observed(tmp_path, 24, 30)
    classic, walk = (
        navmsg.determine_orbit(path, gnss, process_noise=q).to_dict()["signals"] for q in (0, 1e-3)
    )
    assert classic["GPS"]["mean_satellites"] == pytest.approx(7.8, abs=0.2)
    assert classic["BeiDou"]["mean_satellites"] == pytest.approx(4.3, abs=0.6)
    assert classic["all"]["carrier_residual_m"] == pytest.approx(0.2, abs=0.05)
    assert walk["all"]["carrier_residual_m"] < 0.7 * classic["all"]["carrier_residual_m"]


def test_messages_serve_as_the_gnss_while_they_are_healthy(exact, tmp_path):
    sets = list(navmsg.fit(exact[1], "gps-cnav", satellites="G"))
    g05 = [row for row, one in enumerate(sets) if one.satellite == "G05"]
    for row in g05[1:]:
        sets[row] = replace(sets[row], raw={**sets[row].raw, "health": 7})
    navmsg.write_sets(sets, tmp_path / "sets.json")
    with pytest.warns(navmsg.NavmsgWarning, match="without a usable GNSS orbit.*G05"):
        found = navmsg.determine_orbit(
            exact[0], tmp_path / "sets.json", satellites="G", truth=exact[2]
        )
    assert 0.01 < found.to_dict()["errors"]["position_m"] < 2


def test_grace_b_comes_within_decimetres(data):
    folder = data / "onboard"
    found = navmsg.determine_orbit(
        folder / "GRCB2080.10D.gz",
        sorted(folder.glob("COD*")),
        antex=folder / "igs14_sats_only.atx.gz",
        truth=grace_truth(),
    ).to_dict()
    assert found["errors"]["position_m"] < 0.15
    assert 0.35 < found["antenna_height_m"] < 0.55  # it stands 0.45 m above the centre of mass


def test_antex_gives_the_antenna_of_the_day(data):
    day = parse_time("2000-01-01")
    antennas = read_antex(data / "onboard/igs14_sats_only.atx.gz")
    (one,) = (a for a in antennas if a.satellite == "G01" and a.start < day < a.stop)
    assert one.offsets["1"] == pytest.approx([0.279, 0, 2.3195])


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
def test_georinex_reads_what_we_write(short):
    ours, theirs = read_observations(short), georinex.load(short, use="G")
    ours = ours[ours.systems == "G"]
    for name, values in (("C1C", ours.code), ("L1C", ours.carrier / wavelength("G", "1"))):
        table = theirs[name].sortby("sv").to_numpy()
        assert table[~np.isnan(table)] == pytest.approx(values, abs=1e-5, rel=0)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: hatanaka.compress(text.encode()),
        lambda text: text.replace("\n", "  \r\n").encode("utf-16"),
        lambda text: text.replace("\n>", "\n\n>").rstrip().encode("utf-8-sig"),
    ],
)
def test_other_spellings_give_the_same(short, change, tmp_path):
    (tmp_path / "o").write_bytes(change(short.read_text()))
    first, second = read_observations(short), read_observations(tmp_path / "o")
    for column in ("times", "satellites", "code", "carrier", "lost_lock"):
        assert np.array_equal(getattr(first, column), getattr(second, column))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:400], "cut short"),
        (lambda text: text.replace("\n>", "\n?"), "line of an epoch"),
        (lambda text: re.sub(r"(\n[GC].{12})\.", r"\1,", text), r"line \d+: .* no number"),
        (lambda text: text.replace("> 2021", "> 2019"), "no orbit and clock"),
        (lambda text: "time,sat\n", "no RINEX observation"),
        (lambda text: ">".join(text.split(">")[:4]), "five satellites"),
    ],
)
def test_bad_observations_get_one_error(short, change, cause, cli, tmp_path):
    (tmp_path / "bad.rnx").write_text(change(short.read_text()))
    error = cli("od", "bad.rnx", "--gnss", short.with_name("gnss.sp3"), "-o", "o.sp3", status=2).err
    assert re.search(f"bad.rnx: .*{cause}", error)
    assert not (tmp_path / "o.sp3").exists()
