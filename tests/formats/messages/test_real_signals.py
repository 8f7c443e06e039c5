"""GPS, QZSS and Galileo on recordings from the sky, against other decoders."""

import gzip
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.codec.batch import Scanner
from navmsg.codec.building import field_values
from navmsg.codec.decoder import Decoder
from navmsg.codec.framing import DecodeCounts
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.messages import hex_log
from navmsg.formats.messages.receiver_log import ReceiverLog
from navmsg.formats.messages.rinex_records import record_of
from navmsg.formats.messages.set_reader import SetReader
from navmsg.geo.series import ARCSECOND
from navmsg.geo.time import SECOND, WEEK, format_time, parse_time
from simulator import simulate_orbit
from tests.gnss import made, steady
from tests.helpers import only_track, to_bits, to_bytes

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
RECORDINGS = [
    "046r",
    "20221213-010900",
    "20230919-114418",
    "custom_metrics",
    "old_town_inav",
    "pygpsdata-rxmsfrbx",
]
BROADCAST = "broadcast/BRDC00IGS_R_20230010000_01D_MN.rnx.gz"
BROADCAST_4 = "broadcast/BRD400DLR_S_20230710000_01D_MN.rnx.gz"
read = cache(navmsg.read_sets)


def recorded(data, name):
    return [one for path in sorted(data.glob(f"bits/{name}*")) for one in read(path)]


def identity(one):
    return one.spec.name, one.satellite, one.reference_time, one.issue


@pytest.mark.parametrize("name", RECORDINGS)
def test_every_set_equals_its_keys_in_every_field_and_none_is_missed(data, name):
    ours = {identity(one): one for one in reversed(recorded(data, name)) if one.kind == "ephemeris"}
    seen = set()
    for path in data.glob(f"bits/keys/{name}*"):
        for key in read(path):
            # Two keys of 046r cover more signals and time than its recording.
            longer = name == "046r" and "convbin" not in path.name
            if identity(key) not in ours:
                assert longer
                continue
            differing = {
                n for n in key.layout.steady_fields if key.raw[n] != ours[identity(key)].raw[n]
            }
            # RTKLIB 2.4.3 writes QZSS's fit flag the other way round; the other two keys agree
            # with us.
            assert differing <= (
                {"fit_flag"} if "convbin" in path.name and key.satellite[0] == "J" else set()
            )
            seen.add(identity(key))
    # The keys take a CNAV clock from type 30 alone.
    unseen = [ours[key] for key in ours.keys() - seen if "clock_message" not in ours[key].given]
    assert {one.spec.name for one in unseen} <= {"galileo-fnav"}


@pytest.mark.parametrize(
    ("pattern", "key"),
    [
        ("legacy-20080526.ubx.gz", "legacy-20080526.convbin.nav"),
        ("multi-20240202.ubx.gz", "multi-20240202.convbin.nav"),
        ("sbf-log_0000.sbf.gz", "sbf-log_0000.convbin.nav"),
        ("233h_*.txt.gz", "233h_rnx.nav.gz"),
    ],
)
def test_older_and_rarer_logs_equal_their_keys(data, pattern, key):
    folder = data / "signals"
    ours = [one for path in folder.glob(pattern) for one in read(path) if one.kind == "ephemeris"]
    ours, keys = {identity(one): one for one in reversed(ours)}, read(folder / key)
    pairs = [(ours[identity(one)], one) for one in keys if identity(one) in ours]
    assert len(pairs) == len(keys) or key.startswith("233h")  # that key has more signals
    assert len(pairs) >= 18
    for one, other in pairs:
        shared = set(one.layout.steady_fields) & set(other.raw) - {"fit_flag"}
        assert {name: one.raw[name] for name in shared} == {
            name: other.raw[name] for name in shared
        }


def test_decoded_numbers_equal_the_keys_text_to_its_precision(data):
    lines = (
        (data / "bits/keys/046r.convbin.nav").read_text().split("END OF HEADER")[1].splitlines()[1:]
    )
    ours = {
        (r.satellite, r.epoch): r
        for r in map(record_of, recorded(data, "046r"))
        if r.message in ("LNAV", "INAV")
    }
    for first in range(0, len(lines), 8):
        text = "".join(line[4:].ljust(76) for line in lines[first : first + 8]).replace("D", "E")
        key = [float(text[k : k + 19]) for k in range(19, 19 * 28, 19)]
        record = ours[lines[first][:3], parse_time("{}-{}-{}T{}:{}:{}".format(*text[:19].split()))]
        source = 20 if record.message == "INAV" else 27  # which signals a receiver happened to use
        assert np.delete(np.nan_to_num([*record.numbers[:27], 0]), source) == pytest.approx(
            np.delete([*key, 0], source), rel=6e-12, abs=0
        )


def test_fnav_from_the_sky_has_the_orbit_of_inav(data):
    sets = recorded(data, "pygpsdata")
    inav = {identity(one)[1:]: one for one in sets if one.spec.name == "galileo-inav"}
    pairs = [
        (one, inav[identity(one)[1:]])
        for one in sets
        if one.spec.name == "galileo-fnav" and identity(one)[1:] in inav
    ]
    assert len(pairs) > 30
    assert all(
        a.raw[name] == b.raw[name] for a, b in pairs for name in (*a.spec.orbit_fields, "bgd_e5a")
    )
    assert all(abs(a.values["af0"] - b.values["af0"]) < 1e-8 for a, b in pairs)


def test_the_bad_pages_of_old_town_are_rejected_and_counted(data):
    assert read(data / "bits/old_town_inav.sbf").counts.rejected_frames == 5512


@pytest.mark.parametrize("pattern", ["046r*", "*.ubx", "*.sbf"])
def test_every_valid_frame_encodes_back_to_its_bits(data, pattern):
    frames = set()
    for path in data.glob(f"bits/{pattern}"):
        if path.suffix == ".txt":
            found = hex_log.captures(path.read_text().splitlines(), DecodeCounts())
        else:
            found = ReceiverLog(path.name).captures([path.read_bytes()], navmsg.load_spec, None)
        frames |= {(capture.spec, capture.bits) for capture in found if hasattr(capture, "bits")}
    checked = 0
    for name in {name for name, _ in frames}:
        spec = navmsg.load_spec(name)
        length = spec.messages[0].bits
        padded = {
            (bits << -length % 8).to_bytes((length + 7) // 8) for n, bits in frames if n == name
        }
        rows = b"".join(sorted(padded))
        groups, _, _ = Scanner([spec]).scan(rows, 0, 8 * len(rows), True, length + -length % 8)
        for message, columns in ((group.message.name, group.columns) for group in groups):
            for row in (
                zip(*(c.tolist() for c in columns.values()), strict=True)
                if message != "other"
                else ()
            ):
                assert spec.schemas[message].build(dict(zip(columns, row, strict=True))) in padded
                checked += 1
    assert checked > 2000


def test_other_types_pass_through_whole(data, cli):
    source = data / "bits/046r_qzslnav.txt"
    assert json.loads(cli("decode", source, "-o", "sets.json", "--json").out)["other_frames"] == 720
    cli("encode", "sets.json", "-o", "again.txt")
    frames = [
        [line.split()[2::3] for line in p.read_text().splitlines()]
        for p in (Path("again.txt"), source)
    ]
    assert len(frames[0]) == 720 + 3 * 3
    assert all(frame in frames[1] for frame in frames[0])


def test_cnav_earth_orientation_agrees_with_the_iers(data):
    sets = [one for one in read(data / "bits/046r_gpscnav.txt") if one.kind == "earth_orientation"]
    assert sets
    for one in sets:
        iers, values = read_orientation().at(np.array([one.reference_time])), field_values(one)
        assert np.abs([values["xp"] - iers.xp, values["yp"] - iers.yp]).max() < 0.01 * ARCSECOND
        assert values["dut1"] == pytest.approx(iers.ut1r[0] + 18, abs=0.004)


def rtklib_ephemerides(path):
    rtk = pytest.importorskip("pyrtklib")
    nav = rtk.nav_t()
    assert rtk.readrnx(str(path), 1, "", rtk.obs_t(), nav, rtk.sta_t())
    return rtk, [nav.eph[k] for k in range(nav.n)], nav


def assert_rtklib_agrees(path, sets, stride=1):
    rtk, ephemerides, _kept_alive = rtklib_ephemerides(path)
    by_key, compared = (
        {
            (rtk.satid2no(one.satellite), one.reference_time, one.issue): one
            for one in sets
            if one.healthy
        },
        0,
    )
    for eph in ephemerides[::stride]:
        toe = (eph.toe.time - 315_964_800) * SECOND
        if one := by_key.get((eph.sat, toe, eph.iode)):
            position, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)
            rtk.eph2pos(rtk.timeadd(eph.toe, 1500.0), eph, position, clock, variance)
            ours = navmsg.evaluate([one], [toe + 1500 * SECOND])[one.satellite]
            assert np.linalg.norm(ours.positions[0] - list(position)) < 1e-3
            assert ours.clocks[0] + ours.relativity[0] == pytest.approx(clock[0], abs=1e-8)
            compared += 1
    return compared


def test_broadcast_positions_match_rtklib_to_1_mm_and_the_sp3_to_metres(data, tmp_path):
    sets = read(data / BROADCAST)
    (tmp_path / "brdc.rnx").write_bytes(gzip.decompress((data / BROADCAST).read_bytes()))
    assert assert_rtklib_agrees(tmp_path / "brdc.rnx", sets, 11) > 400
    assert sets.counts.passed_over["GLONASS records"] == 1198
    precise = navmsg.read_orbits(
        data / "broadcast/WUM0MGXFIN_20230010000_01D_05M_ORB.SP3.gz"
    ).select("G,E")
    errors = navmsg.compare(navmsg.evaluate(sets, precise.times), precise).satellites
    assert len(errors) > 50
    assert max(np.median(part.position) for part in errors.values()) < 3


def test_cnav_agrees_with_lnav_of_the_same_hour(data):
    times = parse_time("2023-03-12T03:00") + np.arange(20) * 3600 * SECOND
    for system in ("gps", "qzss"):
        cnav, lnav = (
            navmsg.evaluate(
                [s for s in read(data / BROADCAST_4) if s.spec.name == f"{system}-{n}"], times
            )
            for n in ("cnav", "lnav")
        )
        errors = navmsg.compare(cnav, lnav).errors
        assert len(errors) >= 40
        assert np.percentile(errors.position, 95) < 3
        assert np.percentile(np.abs(errors.clock), 95) < 2


@pytest.mark.parametrize("name", ["a.rnx", "a.nav"])
def test_rinex_keeps_every_field_and_both_galileo_messages(data, tmp_path, name):
    sets = [
        one
        for one in read(data / BROADCAST_4)[::7]
        if name == "a.rnx" or "cnav" not in one.spec.name
    ]
    navmsg.write_sets(sets, tmp_path / name)
    assert {"galileo-inav", "galileo-fnav"} < {one.spec.name for one in sets}
    assert steady(navmsg.read_sets(tmp_path / name)) == steady(sets)


@pytest.mark.filterwarnings("ignore")
def test_a_fitted_lnav_file_is_read_by_rtklib_and_georinex(data, cli):
    orbit = data / "galileo/gbm21872.sp3.gz"
    assert "other systems" in cli("fit", orbit, "--spec", "gps-lnav", "-o", "fit.nav").err
    assert json.loads(cli("compare", "fit.nav", orbit, "--json").out)["sisre_m"]["rms"] < 0.3
    sets = navmsg.read_sets("fit.nav")
    assert assert_rtklib_agrees("fit.nav", sets) == len(sets) > 300
    found = (
        pytest.importorskip("georinex")
        .load("fit.nav")
        .sel(sv="G01", time=format_time(sets[0].reference_time))
    )
    assert float(found.Eccentricity) == pytest.approx(sets[0].values["e"], rel=1e-11)


TOE = parse_time("2023-01-04T12:00")


@pytest.mark.parametrize(
    "name", ["gps-lnav", "qzss-lnav", "gps-cnav", "galileo-inav", "galileo-fnav"]
)
@pytest.mark.parametrize(
    ("toe", "sent"), [(2244 * WEEK, -3000), (2244 * WEEK - 7200 * SECOND, 7800), (TOE, -60)]
)
def test_rinex_to_bits_and_back_keeps_week_signs_and_flags(cli, name, toe, sent):
    satellite = navmsg.load_spec(name).system + "03"
    flags = {
        "health": 5,
        "ura": 7,
        "sisa": 107,
        "ura_ed": -3,
        "l2p_flag": 1,
        "fit_flag": 1,
        "l2c_phasing": 1,
    }
    one = made(name, satellite, toe, toe + sent * SECOND, a=26.56e6, tgd=-1e-8, **flags)
    assert one.reference_time == toe
    navmsg.write_sets([one], "a.rnx")
    cli("encode", "a.rnx", "-o", "a.bin")
    cli("encode", "a.rnx", "-o", "a.txt")
    Path("a.bin").write_bytes(to_bytes([1, 0, 0], 1 - to_bits(Path("a.bin").read_bytes())))
    cli("decode", "a.bin", "--near", "2020-06-01", "--sat", satellite, "-o", "b.json")
    assert navmsg.read_sets("b.json") == navmsg.read_sets("a.txt") == [one]
    assert navmsg.read_sets("b.json")[0].values["crs"] == -50


def test_ten_bit_weeks_are_never_guessed():
    lnav = made("gps-lnav", "G01", TOE)
    with pytest.raises(navmsg.NavmsgError, match="--near"):
        navmsg.decode(navmsg.encode([lnav]))
    assert (
        navmsg.decode(navmsg.encode([lnav]), near="2001-01-01")[0].reference_time
        == TOE - 1024 * WEEK
    )
    with_cnav = navmsg.decode(navmsg.encode([lnav, made("gps-cnav", "G01", TOE)]))
    assert [one.reference_time for one in with_cnav] == [TOE, TOE]


@pytest.mark.parametrize(
    ("name", "change"),
    [("gps-lnav", {"iode": 9}), ("galileo-inav", {"iodnav": 9}), ("gps-cnav", {"top": 300})],
)
def test_frames_of_two_issues_make_no_set(name, change):
    spec = navmsg.load_spec(name)
    old, new = (
        to_bits(spec.encode([made(name, f"{spec.system}01", TOE, **f)])) for f in ({}, change)
    )
    cut = spec.messages[0].bits
    assert Decoder(spec, near=TOE).decode(to_bytes(old[:cut], new[cut:])) == []


def test_the_solved_bits_clear_the_parity_of_words_2_and_10():
    bits = to_bits(navmsg.encode([made("gps-lnav", "G01", TOE)]))[:900].reshape(3, 10, 30)
    assert not bits[:, [1, 9], 28:].any()
    assert bits[0, 0, :8].tolist() == [1, 0, 0, 0, 1, 0, 1, 1]


def test_blank_spares_and_unknown_systems_shift_nothing(tmp_path):
    sets = [made("galileo-inav", "E01", TOE), made("gps-lnav", "G01", TOE)]
    navmsg.write_sets(sets, tmp_path / "a.nav")
    header, body = (tmp_path / "a.nav").read_text().split("END OF HEADER\n")
    unknown = "X07 2023 01 04 12 00 00 1.0\n     2.0\n"
    lines = [line.rstrip() for line in body.splitlines()]
    (tmp_path / "a.nav").write_text(
        f"{header}END OF HEADER\n{unknown}" + "\n".join([*lines[:8], *lines[8:15]])
    )
    with pytest.warns(navmsg.NavmsgWarning, match="1 system X records"):
        assert steady(navmsg.read_sets(tmp_path / "a.nav")) == steady(sets)
    (tmp_path / "a.nav").write_text(f"{header}END OF HEADER\n{body}"[:-30])
    with pytest.warns(navmsg.NavmsgWarning, match=r"a\.nav: 1 bad .* line 20: columns 5 to 23"):
        assert steady(navmsg.read_sets(tmp_path / "a.nav")) == steady(sets[:1])


def test_rinex_2_is_read(tmp_path):
    one = made("gps-lnav", "G07", TOE)
    navmsg.write_sets([one], tmp_path / "a.nav")
    first, *rest = (tmp_path / "a.nav").read_text().splitlines()[4:]
    lines = [f"{'     2.11           N':60}RINEX VERSION / TYPE", f"{'':60}END OF HEADER"]
    lines += [
        (" 7 23  1  4 12  0  0.0" + first[23:]).replace("E", "D"),
        *(line[1:].replace("E", "D") for line in rest),
    ]
    (tmp_path / "a.23n").write_text("\n".join(lines))
    assert navmsg.read_sets(tmp_path / "a.23n") == [one]


@pytest.mark.parametrize(
    "name",
    ["20230919-114418.ubx", "custom_metrics.sbf", "20221213-010900.rtcm3", "046r_qzslnav.txt"],
)
@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
def test_the_pieces_in_which_a_log_is_read_change_nothing(data, name, monkeypatch):
    content = (data / "bits" / name).read_bytes()[:150_001].rpartition(b"\n")[0]
    whole = SetReader([content], name, None, "2023-01-01").read()
    monkeypatch.setattr("navmsg.codec.captures.BATCH", 50)
    monkeypatch.setattr("navmsg.formats.messages.set_reader.CHUNK", 701)
    pieces = [content[k : k + 7] for k in range(0, len(content), 7)]
    cut = SetReader(pieces, name, None, "2023-01-01").read()
    assert (cut, cut.other, cut.counts) == (whole, whole.other, whole.counts)


@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
def test_a_round_trip_keeps_apart_satellites_that_the_frames_do_not_name():
    orbits = navmsg.Orbits(
        {
            f"G0{k}": only_track(simulate_orbit(20_182e3, 0.96, node=k, span="6h", step="5min"))
            for k in (1, 2)
        }
    )
    result = navmsg.roundtrip(orbits, "gps-lnav")
    assert list(result.service.satellites) == ["G01", "G02"]
    assert result.decoded_sisre < 0.3
    with pytest.raises(navmsg.RangeError, match="gps-lnav will do"):
        navmsg.fit(orbits, "leo-kepler20")
