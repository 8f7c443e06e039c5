"""BeiDou, GLONASS, ionosphere and time offsets in RINEX files typed by hand."""

import math

import pytest

import navmsg
from navmsg.geo.time import SECOND, parse_time
from tests.formats.messages import rinex_samples as samples
from tests.formats.messages.rinex_samples import VERSION_3, VERSION_4, header

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
NOON = parse_time("2023-01-04T12:00:00")


@pytest.fixture
def read_all(read):
    return lambda lines, **options: read("\n".join(lines), all_kinds=True, **options)


def one(sets, spec, kind="ephemeris"):
    (found,) = (found for found in sets if (found.spec.name, found.kind) == (spec, kind))
    return found


def plain(lines):
    """Without what writers differ in."""
    return [line.rstrip().upper() for line in lines if "PGM / RUN" not in line]


def test_version_4_is_written_back_letter_for_letter(read_all, rinex):
    assert plain(rinex(read_all(VERSION_4), "a.rnx")) == plain(VERSION_4)


def test_version_3_is_written_back_but_for_the_fourth_line_of_glonass(read_all, rinex):
    assert plain(rinex(read_all(VERSION_3)))[1:] == plain(VERSION_3)[1:-1]


def test_a_set_file_keeps_all_that_rinex_holds(read_all, rinex, tmp_path):
    navmsg.write_sets(read_all(VERSION_4), tmp_path / "a.json")
    stored = navmsg.read_sets(tmp_path / "a.json", all_kinds=True)
    assert plain(rinex(stored, "a.rnx")) == plain(VERSION_4)


def test_beidou_is_dated_in_bdt_and_d2_told_by_its_number(read_all):
    sets = read_all(VERSION_3)
    d1, d2 = one(sets, "beidou-d1"), one(sets, "beidou-d2")
    assert (d1.satellite, d2.satellite) == ("C19", "C03")
    assert (d1.reference_time, d1.transmit_time) == (NOON + 14 * SECOND, NOON + 44 * SECOND)
    assert [d1.raw[name] for name in ("tgd1", "tgd2", "urai", "aode", "aodc")] == [84, -14, 1, 1, 2]


def test_the_flags_and_indices_of_cnav2(read_all):
    raw = one(read_all(VERSION_4), "beidou-cnav2").raw
    flags = {name for name in raw if name.endswith(("if_b2a", "if_b1c")) and raw[name]}
    assert flags == {"dif_b2a", "aif_b1c"}
    assert (raw["iodc_high"], raw["iode"]) == (1, 24)
    assert raw["delta_a"] == round((5282.625**2 - 27_906_100) * 2**9)


def test_glonass_is_dated_in_utc_and_has_its_signs_and_flags(read_all):
    glonass = one(read_all(VERSION_3), "glonass-fdma")
    assert glonass.reference_time == parse_time("2023-01-04T12:15:18")
    expected = {"tb": 61, "tau_n": 2**16, "gamma_n": 1, "delta_tau_n": 3, "ft": 2, "en": 2}
    expected |= {"m": 1, "p4": 0, "p2": 1, "p1": 1, "p": 3, "ln": 0, "slot": 7}
    raw = {field.stem: glonass.raw[name] for name, field in glonass.layout.fields.items()}
    assert {name: raw[name] for name in expected} == expected
    assert (raw["tk_hours"], raw["tk_minutes"], raw["tk_seconds"]) == (15, 0, 1)
    assert (glonass.given["frequency_number"], glonass.given["almanac_health"]) == (-4, 1)
    assert glonass.values["y"] == -3_907_000


def test_a_missing_fourth_line_is_written_as_unknown(read_all, rinex):
    sets = read_all([*header("3.04"), *samples.glonass(lines=4, frequency_number=252)])
    assert sets[0].given["frequency_number"] == -4
    assert rinex(sets, "a.rnx")[-1].split() == ["9.999999999990E+08", "1.500000000000E+01"]


def test_version_2_of_glonass_may_count_the_seconds_of_the_day(read_all, tmp_path):
    sets = [found for found in read_all(VERSION_3) if found.spec.system == "R"]
    navmsg.write_sets(sets, tmp_path / "a.23g", rinex_version=2)
    text = (tmp_path / "a.23g").read_text()
    assert f"{'  2023     1     4   -3.259629011154D-09':60}CORR TO SYSTEM TIME" in text
    of_day = text.replace("3.024300000000D+05", "4.323000000000D+04")
    assert of_day != text
    for content in (text, of_day):
        ephemeris, utc = read_all([content])
        assert (ephemeris.satellite, ephemeris.values["x"]) == ("R07", 10_390_500)
        assert ephemeris.transmit_time == sets[0].transmit_time
        assert utc.raw["tau_c"] == 7


def test_header_lines_give_the_broadcast_integers_after_the_ephemerides(read_all):
    sets = read_all(VERSION_3)
    assert [found.kind == "ephemeris" for found in sets] == 3 * [True] + 7 * [False]
    gps = one(sets, "gps-lnav-full", "klobuchar")
    assert [gps.raw[f"alpha{n}"] for n in range(4)] == [20, -1, -2, 3]
    assert gps.values["beta2"] == pytest.approx(-4 * 2**16 / math.pi**2)
    assert 0 <= sets[0].transmit_time - gps.transmit_time < 6 * SECOND
    beidou = one(sets, "beidou-d1", "beidou_klobuchar")
    assert (beidou.satellite, beidou.transmit_time) == ("C19", parse_time("2023-01-04T13:00:14"))
    assert one(sets, "galileo-inav-full", "nequick").raw["ai2"] == 20


@pytest.mark.parametrize("week", [2243, 2243 - 1024, 2243 % 256, 2243 - 11 * 256])
def test_a_header_may_give_a_week_in_any_cycle(read_all, week):
    lines = [line.replace("503808 2243", f"503808{week:5d}") for line in VERSION_3]
    utc = one(read_all(lines), "gps-lnav-full", "utc")
    assert utc.reference_time == parse_time("2023-01-06T19:56:48")


@pytest.mark.parametrize(
    ("line", "gps", "beidou"),
    [
        ("    18    19  2250     3", [18, 19, 2250 % 256, 3], [4, 5, 894 % 256, 3]),
        ("     4     5   894     2BDS", [18, 19, 2250 % 256, 3], [4, 5, 894 % 256, 3]),
        ("    18", [18, 18, 1929 % 256, 7], [4, 4, 573 % 256, 7]),
        ("  what", [18, 18, 1929 % 256, 7], [4, 4, 573 % 256, 7]),
    ],
)
def test_leap_seconds_go_into_each_systems_own_time(read_all, line, gps, beidou):
    given, _ = samples.LEAP_LINE
    sets = read_all([text.replace(f"{given:60}", f"{line:60}") for text in VERSION_3])
    names = ("leap_seconds", "leap_seconds_after", "leap_week", "leap_day")
    for spec, expected in (("gps-lnav-full", gps), ("beidou-d1", beidou)):
        assert [one(sets, spec, "utc").values[name] for name in names] == expected


@pytest.mark.parametrize(
    ("good", "bad", "cause"),
    [
        (" 2.9103830457E-09", " 2.3040000000E+03", "GAGP is left out: field 'a0g' cannot hold"),
        (" 2.9103830457E-09", " 2.91038?0457E-09", "GAGP is left out: .* is not a number"),
        ("345600 2243", "345600     ", "GAGP is left out: 2 whole numbers"),
        ("GPSB", "IRNB", "GPS is left out: .* β"),
    ],
)
def test_a_bad_header_line_costs_only_itself(read_all, good, bad, cause):
    with pytest.warns(navmsg.NavmsgWarning, match=rf"line \d: {cause}"):
        assert len(read_all([line.replace(good, bad) for line in VERSION_3])) == 9


def test_a_header_alone_needs_a_date(read_all):
    lines = VERSION_3[:12]
    with pytest.raises(navmsg.NavmsgError, match="7 header lines that no ephemeris dates"):
        read_all(lines)
    assert len(read_all(lines, near="2023-01-04")) == 7


def test_the_library_gives_further_kinds_only_on_request(read):
    assert {found.kind for found in read("\n".join(VERSION_3))} == {"ephemeris"}
    assert {found.kind for found in read("\n".join(VERSION_4))} == {
        "ephemeris",
        "earth_orientation",
    }
    chosen = read("\n".join(VERSION_3), spec="gps-lnav-full")
    assert [found.kind for found in chosen] == ["klobuchar", "utc"]


def test_version_4_00_tells_the_region_by_a_number(read_all):
    record = [
        "> ION J03 LNAV",
        *samples.cells("", samples.NOON, [*samples.ALPHA, *samples.BETA, 1]),
    ]
    assert [found.kind for found in read_all([*header("4.00"), *record])] == ["klobuchar_japan"]


def test_no_lost_or_doubled_line_gives_a_wrong_set(read_all):
    whole = list(read_all(VERSION_4))
    fourth_of_glonass = VERSION_4.index(samples.glonass()[-1])
    for row in range(len(header("4.02", samples.LEAP_LINE)), len(VERSION_4)):
        doubled = read_all([*VERSION_4[: row + 1], *VERSION_4[row:]])
        lost = read_all([*VERSION_4[:row], *VERSION_4[row + 1 :]])
        for found in (doubled, lost):
            assert len(found) >= len(whole) - 2
        assert all(found in whole for found in doubled), VERSION_4[row]
        if row != fourth_of_glonass:
            assert all(found in whole for found in lost), VERSION_4[row]


@pytest.mark.parametrize(
    ("record", "field", "raw", "said"),
    [
        (["> EPH C19 D1", *samples.beidou("C19", aode=180)], "aode", 31, "an AODE above 31"),
        (["> EPH C25 CNV2", *samples.cnav2(satellite_type=1)], "sat_type", 3, "a satellite type"),
        (["> EPH C38 CNV2", *samples.cnav2("C38", 1, 6493.5)], "sat_type", 2, "a satellite type"),
    ],
)
def test_faults_of_converters_are_mended_aloud(read_all, record, field, raw, said):
    with pytest.warns(navmsg.NavmsgWarning, match=f"1 record with {said}"):
        assert read_all([*header("4.02"), *record])[0].raw[field] == raw


def test_what_is_not_read_or_written_is_counted_by_name(read_all, rinex):
    others = ["> EPH C25 CNV1", "> ION I02 LNAV", "> EPH R26 L3OC"]
    others += samples.offset("G05", "LNAV", "GPGL", "", samples.NOON, 0, 1e-9, 0, 0)
    sets = read_all([*VERSION_4, *others])
    assert sets.counts.passed_over == {
        "BeiDou CNV1 records": 1,
        "NavIC ION records": 1,
        "GLONASS L3OC records": 1,
        "GPS LNAV STO GPGL records": 1,
    }
    with pytest.warns(navmsg.NavmsgWarning, match=r"2 sets of beidou-cnav2 \(time_offset\)"):
        rinex(sets)


def test_an_offset_that_its_signal_cannot_hold_is_a_bad_record(read_all):
    drifting = samples.offset("R", "FDMA", "GLGP", "", samples.NOON, 0, 1e-9, 1e-14, 0)
    with pytest.warns(navmsg.NavmsgWarning, match="1 bad record .* has no field for a1"):
        assert read_all([*VERSION_4, *drifting]) == read_all(VERSION_4)
