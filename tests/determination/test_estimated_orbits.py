"""Whole determinations, of a simulated geostationary receiver and of GRACE-B."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.determination.rinex import read_observations
from navmsg.geo.time import SECOND
from simulator.truth import Physics
from tests.determination.side_lobes import observed
from tools.data import grace_truth

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


# The columns of a record's first two values.
CODE, CARRIER = slice(3, 17), slice(19, 33)
EPOCHS_AN_HOUR = 30


@pytest.fixture(scope="module")
def exact(tmp_path_factory):
    """30 hours without noise, under forces that the estimator has too."""
    changes = {"noise": 0, "inconsistency": 0, "slip_rate": 0, "physics": Physics(12, 0.02)}
    return observed(tmp_path_factory.mktemp("exact"), hours=30, **changes)


def plus(line, columns, amount):
    """A record with one of its values raised."""
    return f"{line[: columns.start]}{float(line[columns]) + amount:14.3f}{line[columns.stop :]}"


def test_without_noise_the_orbit_comes_back(exact, cli):
    folder = exact.path.parent
    options = ("--gnss", folder / "gnss.sp3", "--truth", folder / "truth.sp3", "--step", "2min")
    found = json.loads(cli("od", exact.path, *options, "-o", "o.sp3", "--json", "--out", "r").out)
    assert found["errors"]["position_m"] < 0.01
    assert found["cycle_slips"] == found["outliers"] == 0
    design = ("--model", "equinoctial", "--fit", "2h", "--sisre", "10cm")
    cli("design", "o.sp3", *design, "-o", "geo.toml")
    cli("fit", "o.sp3", "--spec", "geo.toml", "-o", "sets.json")


def test_slips_and_outliers_are_found_and_do_no_harm(exact, tmp_path):
    lines = exact.path.read_text().split("\n")
    rows = [k for k, line in enumerate(lines) if line.startswith("G05")]
    for k in rows[100:]:
        lines[k] = plus(lines[k], CARRIER, 1)  # cycle
    for k in rows[20:23]:
        lines[k] = plus(lines[k], CODE, 500)  # m
    (tmp_path / "o.rnx").write_text("\n".join(lines))
    found = navmsg.determine_orbit(
        tmp_path / "o.rnx", exact.gnss, truth=exact.truth, arc="18h"
    ).to_dict()
    assert (found["cycle_slips"], found["outliers"], found["arcs"]) == (1, 3, 2)
    assert found["errors"]["position_m"] < 0.03
    assert found["overlaps"]["position_m"] < 0.05


def changed_records(source, target, change):
    """`change(satellite, hours, line)` gives each record anew, or None to blank it."""
    head, body = source.read_text().split("END OF HEADER\n")
    lines = []
    epochs = -1
    for line in body.splitlines():
        if line.startswith(">"):
            epochs += 1
            lines.append(line)
        else:
            lines.append(change(line[:3], epochs / EPOCHS_AN_HOUR, line) or line[:3])
    target.write_text(head + "END OF HEADER\n" + "\n".join(lines) + "\n")
    return target


def test_a_second_code_with_biases_of_its_own_does_no_harm(exact, tmp_path):
    def on_another_code(satellite, hours, line):
        number = int(satellite[1:])
        if satellite[0] != "G" or number % 3 or (number == 9 and hours < 15):
            return line
        carrier_and_strength = line[CARRIER.start :]
        biased_code = float(line[CODE]) + 30 + number
        return f"{satellite}{'':16}{carrier_and_strength:32}{biased_code:14.3f}"

    path = changed_records(exact.path, tmp_path / "o.rnx", on_another_code)
    path.write_text(path.read_text().replace("G    3 C1C L1C S1C    ", "G    4 C1C L1C S1C C1W"))
    found = navmsg.determine_orbit(path, exact.gnss, truth=exact.truth).to_dict()
    assert found["codes"]["G C1W"] > 1000
    assert found["outliers"] == found["cycle_slips"] == 0
    assert found["errors"]["position_m"] < 0.01


def test_an_arc_that_fails_costs_only_itself(exact, tmp_path):
    def four_satellites(satellite, hours, line):
        return line if hours < 11.9 or satellite in ("G01", "G09", "G17", "G25") else None

    path = changed_records(exact.path, tmp_path / "o.rnx", four_satellites)
    with pytest.warns(navmsg.NavmsgWarning, match="T13:00:00 to .* is left out: .*five satellites"):
        result = navmsg.determine_orbit(path, exact.gnss, truth=exact.truth, arc="18h")
    found = result.to_dict()
    assert (found["arcs"], len(found["failed_arcs"]), found["overlaps"]) == (1, 1, None)
    first, last = result.orbits.times[[0, -1]]
    assert last - first > 12 * 3600 * SECOND  # into the overlap with the lost arc
    assert last <= result.signals.times[-1]
    assert found["errors"]["position_m"] < 0.1
    assert re.search("arcs left out +1", str(result))


def test_a_satellite_that_the_antex_file_lacks_is_not_used(exact, tmp_path):
    lines = [f"{'1.4':60}ANTEX VERSION / SYST"]
    for name in exact.gnss.select("G").keys() - {"G05"}:
        lines += [
            f"{'':60}START OF ANTENNA",
            f"{'BLOCK':20}{name:40}TYPE / SERIAL NO",
            f"{'   G01':60}START OF FREQUENCY",
            f"{f'{0:10.2f}' * 3:60}NORTH / EAST / UP",
            f"{'':60}END OF ANTENNA",
        ]
    (tmp_path / "a.atx").write_text("\n".join(lines))
    with pytest.warns(navmsg.NavmsgWarning, match=r"antenna offset in .*atx left out \(G05\)"):
        found = navmsg.determine_orbit(
            exact.path, exact.gnss, antex=tmp_path / "a.atx", satellites="G"
        )
    others = sorted(
        set(read_observations(exact.path).satellites) & set(exact.gnss.select("G")) - {"G05"}
    )
    without = navmsg.determine_orbit(exact.path, exact.gnss, satellites=others)
    assert np.array_equal(found.signals.times, without.signals.times)


def test_the_shipped_scenario_resembles_the_paper_and_the_walk_helps(tmp_path):
    path, gnss, _ = observed(tmp_path, hours=24, step=30)
    classic, walk = (
        navmsg.determine_orbit(path, gnss, process_noise=q).to_dict()["signals"] for q in (0, 1e-3)
    )
    assert classic["GPS"]["mean_satellites"] == pytest.approx(7.8, abs=0.2)
    assert classic["BeiDou"]["mean_satellites"] == pytest.approx(4.3, abs=0.6)
    assert classic["all"]["carrier_residual_m"] == pytest.approx(0.2, abs=0.05)
    assert walk["all"]["carrier_residual_m"] < 0.7 * classic["all"]["carrier_residual_m"]


def test_messages_serve_as_the_gnss_while_they_are_healthy(exact, tmp_path):
    sets = list(navmsg.fit(exact.gnss, "gps-cnav", satellites="G"))
    g05 = [row for row, fitted in enumerate(sets) if fitted.satellite == "G05"]
    for row in g05[1:]:
        sets[row] = replace(sets[row], raw={**sets[row].raw, "health": 7})
    navmsg.write_sets(sets, tmp_path / "sets.json")
    with pytest.warns(navmsg.NavmsgWarning, match="without a usable GNSS orbit.*G05"):
        found = navmsg.determine_orbit(
            exact.path, tmp_path / "sets.json", satellites="G", truth=exact.truth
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
