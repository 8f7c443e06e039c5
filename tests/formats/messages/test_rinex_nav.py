"""RINEX navigation files of made-up sets, whole and damaged."""

import gzip
from pathlib import Path

import pytest

import navmsg
from navmsg.geo.time import SECOND, WEEK, parse_time
from tests.formats.messages.recordings import TOE
from tests.gnss import HOUR, made, steady
from tests.helpers import to_bits, to_bytes

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def rinex_text(folder, sets, suffix=".nav"):
    navmsg.write_sets(sets, folder / f"made{suffix}")
    return (folder / f"made{suffix}").read_text()


@pytest.mark.parametrize("name", ["a.nav", "a.rnx"])
def test_a_file_cut_anywhere_in_its_last_record_gives_no_wrong_set(read, rinex, name):
    sets = [made("gps-lnav", f"G0{k}", TOE, health=1, tgd=-5e-9, iodc_high=1) for k in (1, 2)]
    text = "\n".join(rinex(sets, name))
    iodc_end = text.rindex("\n")
    for end in range(text.index("G02") + 3, iodc_end, 19):
        with pytest.warns(navmsg.NavmsgWarning, match=r"1 bad record left out: line \d+"):
            assert read(text[:end]) == sets[:1]
    for missing in (19, 38, 57):
        assert read(text[: iodc_end - missing]) == sets[:1]
    assert steady(read(text[:iodc_end])) == steady(sets)


@pytest.mark.parametrize(
    "damage",
    [
        lambda lines: [lines[0].replace("2023", "20x3"), *lines[1:]],
        lambda lines: [*lines[:3], lines[3].replace("E", "?"), *lines[4:]],
        lambda lines: lines[1:],
        lambda lines: [*lines[:7], *lines[6:]],
        lambda lines: [*lines[:6], lines[6][:23] + " " * 19 + lines[6][42:], lines[7]],
    ],
    ids=["epoch", "number", "no first line", "a line twice", "blank health"],
)
def test_a_bad_record_costs_only_itself(read, rinex, three_sets, damage):
    lines = rinex(three_sets)
    lines[12:20] = damage(lines[12:20])
    with pytest.warns(navmsg.NavmsgWarning, match=r"1 bad record left out: line 1[3-9]"):
        assert read("\n".join(lines)) == [three_sets[0], three_sets[2]]


def test_a_file_of_mostly_bad_records_is_refused(read, rinex, three_sets):
    with pytest.raises(navmsg.NavmsgError, match=r"line 5: .*2 of 3 records are bad"):
        read("\n".join(rinex(three_sets)).replace(" 2023 ", " 20x3 ", 2))


def test_spares_may_hold_anything_and_exponents_three_digits(read, rinex, three_sets):
    lines = rinex(three_sets)
    lines[11] += " 0.123456789012+270" + "*" * 19
    lines[12] = lines[12][:61] + " 0.100000000000-100"
    assert read("\n".join(lines)) == three_sets


def test_a_cut_gzip_gives_the_sets_before_the_cut(read, rinex):
    sets = [made("gps-lnav", "G01", TOE + 2 * HOUR * k, m0=k / 17) for k in range(40)]
    packed = gzip.compress("\n".join(rinex(sets)).encode())
    with pytest.warns(navmsg.NavmsgWarning, match="cut short"):
        found = read(packed[: 3 * len(packed) // 4])
    assert found == sets[: len(found)]
    assert 15 < len(found) < 40


@pytest.mark.parametrize(
    ("name", "kind", "start"),
    [
        ("galileo-inav", "E: Galileo NAV DATA", " 3"),
        ("galileo-fnav", "L: GALILEO NAV DATA", " 3"),
        ("galileo-inav", f"{'N: GNSS NAV DATA':20}E: Galileo", "E03"),
        ("qzss-lnav", "J: QZSS NAV DATA", " 3"),
        ("qzss-lnav", f"{'N: GNSS NAV DATA':20}J: QZSS", "J 3"),
        ("qzss-lnav", "N: GPS NAV DATA", "95"),
    ],
)
def test_rinex_2_12_is_read_for_every_system(read, rinex, name, kind, start):
    ephemeris = made(name, f"{navmsg.load_spec(name).system}03", TOE)
    first, *rest = rinex([ephemeris])[4:]
    lines = [f"{'     2.12':20}{kind:40}RINEX VERSION / TYPE", f"{'':60}END OF HEADER"]
    lines += [
        f"{start} 23  1  4 12  0  0.0{first[23:]}",
        *(line[3 - len(start) :] for line in rest),
    ]
    assert read("\n".join(lines)) == [ephemeris]
    lines[0] = f"{'     2.12':20}{'I: IRNSS NAV DATA':40}RINEX VERSION / TYPE"
    with pytest.raises(navmsg.NavmsgError, match="1 NavIC records"):
        read("\n".join([*lines[:2], " 3 23  1  4 12  0  0.0"]))


@pytest.mark.parametrize(("date", "leap_seconds"), [("2008-05-26", 14), ("2023-01-04", 18)])
def test_rinex_states_the_leap_seconds_of_its_day(rinex, date, leap_seconds):
    assert f"{leap_seconds:6}{'':54}LEAP SECONDS" in rinex(
        [made("gps-lnav", "G01", parse_time(date))]
    )


def test_rinex_files_of_any_versions_may_follow_each_other(tmp_path):
    sets = [made("gps-lnav", f"G0{k}", 2300 * WEEK + 12 * HOUR) for k in (1, 2, 3)]
    parts = [
        rinex_text(tmp_path, [ephemeris], end)
        for ephemeris, end in zip(sets, (".rnx", ".nav", ".nav"), strict=True)
    ]
    (tmp_path / "all.nav").write_text("".join(parts))
    assert steady(navmsg.read_sets(tmp_path / "all.nav")) == steady(sets)


def test_an_implausible_rinex_record_is_pointed_out_or_held_back(tmp_path):
    toe = 2300 * WEEK + 12 * HOUR
    sets = [made("gps-lnav", "G01", toe), made("gps-lnav", "G02", toe, sqrt_a=2000)]
    rinex_text(tmp_path, sets)
    with pytest.warns(navmsg.NavmsgWarning, match="1 implausible set kept, such as that of G02"):
        assert len(navmsg.read_sets(tmp_path / "made.nav")) == 2
    with pytest.warns(navmsg.NavmsgWarning, match="1 implausible set held back"):
        assert steady(navmsg.read_sets(tmp_path / "made.nav", plausible=True)) == steady(sets[:1])


def test_an_unhealthy_record_with_a_bad_value_still_begins_its_outage(tmp_path):
    toe = 2300 * WEEK + 12 * HOUR
    sick = made("gps-lnav", "G01", toe + 2 * HOUR, health=63, tgd=2**-26)
    text = rinex_text(tmp_path, [made("gps-lnav", "G01", toe), sick])
    (tmp_path / "a.nav").write_text(text.replace("1.490116119385E-08", "9.999000000000E+08"))
    with pytest.warns(navmsg.NavmsgWarning) as said:
        orbits = navmsg.evaluate(navmsg.read_sets(tmp_path / "a.nav"), [toe, toe + 3 * HOUR // 2])
    assert "kept for its health word alone" in str(said[0].message)
    assert orbits["G01"].times.tolist() == [toe]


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
    decoded = made(name, satellite, toe, toe + sent * SECOND, a=26.56e6, tgd=-1e-8, **flags)
    assert decoded.reference_time == toe
    navmsg.write_sets([decoded], "a.rnx")
    cli("encode", "a.rnx", "-o", "a.bin")
    cli("encode", "a.rnx", "-o", "a.txt")
    Path("a.bin").write_bytes(to_bytes([1, 0, 0], 1 - to_bits(Path("a.bin").read_bytes())))
    cli("decode", "a.bin", "--near", "2020-06-01", "--sat", satellite, "-o", "b.json")
    assert navmsg.read_sets("b.json") == navmsg.read_sets("a.txt") == [decoded]
    assert navmsg.read_sets("b.json")[0].values["crs"] == -50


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
    decoded = made("gps-lnav", "G07", TOE)
    navmsg.write_sets([decoded], tmp_path / "a.nav")
    first, *rest = (tmp_path / "a.nav").read_text().splitlines()[4:]
    lines = [f"{'     2.11           N':60}RINEX VERSION / TYPE", f"{'':60}END OF HEADER"]
    lines += [
        (" 7 23  1  4 12  0  0.0" + first[23:]).replace("E", "D"),
        *(line[1:].replace("E", "D") for line in rest),
    ]
    (tmp_path / "a.23n").write_text("\n".join(lines))
    assert navmsg.read_sets(tmp_path / "a.23n") == [decoded]
