"""A clock that is a set of its own, from the spec to the evaluated states."""

import csv
import re
from fractions import Fraction

import numpy as np
import pytest

import navmsg
from navmsg.catalog import spec_from_text
from navmsg.firmware.samples import sample_sets
from navmsg.geo.time import SECOND, format_time, parse_time
from tests.clock_pages import SPEC, START, TEXT, at, clock_set, clocked_spec, orbit_set

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
UNIT = 2.0**-20  # s: a clock offset that the field holds exactly
NAN = float("nan")


def received(sets, *seconds):
    """From the bits: by second, the clock in UNIT at each time that has a position."""
    track = navmsg.evaluate(SPEC.decode(SPEC.encode(sets)), at(*seconds)).get("L07")
    if track is None:
        return {}
    times = ((track.times - START) / SECOND).tolist()
    clocks = [None if np.isnan(clock) else clock / UNIT for clock in track.clocks.tolist()]
    return dict(zip(times, clocks, strict=True))


def test_a_clock_serves_from_its_reference_time_until_it_is_replaced_or_expires():
    sets = [orbit_set(0), clock_set(40, 2 * UNIT), clock_set(10, UNIT)]
    expected = {9.999: None, 10: 1, 39.999: 1, 40: 2, 100: 2, 100.001: None}
    assert received(sets, *expected) == expected


def test_an_older_clock_never_stands_in_for_the_newest():
    lasting = clock_set(0, UNIT, validity=1000)
    sets = [orbit_set(0), lasting, clock_set(30, 0, has_clock=0), clock_set(60, 2 * UNIT)]
    assert received(sets, 29, 30, 60, 121) == {29: 1, 30: None, 60: 2, 121: None}


def test_the_clock_of_another_satellite_is_no_clock():
    assert received([orbit_set(0), clock_set(0, UNIT, "L08")], 10) == {10: None}


def test_positions_without_a_clock_are_counted():
    with pytest.warns(navmsg.NavmsgWarning, match=r"2 positions without a clock.*\(L07\)"):
        navmsg.evaluate([orbit_set(0), clock_set(0, UNIT)], at(0, 100, 200))


@pytest.mark.parametrize("af0", [0.03, -0.03])
def test_thirty_milliseconds_keep_their_last_bit_across_the_end_of_a_week(af0):
    clock = clock_set(590, af0, af1=1e-7, af2=-3e-12)
    decoded = SPEC.decode(SPEC.encode([clock, orbit_set(0)]))  # its week has two bits
    raw = clock.raw
    exact = Fraction(raw["af0"], 2**41) + Fraction(raw["af1"] * 25, 2**50)
    exact += Fraction(raw["af2"] * 625, 2**58)
    (offset,) = navmsg.evaluate(decoded, at(615))["L07"].clocks
    assert offset == pytest.approx(float(exact), abs=2**-55, rel=0)


def test_the_future_of_the_sets_leaves_the_past_of_the_states_alone():
    orbits = [orbit_set(start, m0=start / 1000) for start in range(0, 2400, 600)]
    clocks = [clock_set(toc, toc * UNIT) for toc in range(0, 2400, 30)]
    for now in (599, 600, 899, 901, 1199, 1215):
        (time,) = at(now)
        on_air = [each for each in orbits + clocks if each.valid_span[0] <= time]
        then, later = (navmsg.evaluate(sets, [time])["L07"] for sets in (on_air, orbits + clocks))
        assert (then.positions == later.positions).all()
        assert then.clocks == later.clocks


def test_an_unhealthy_clock_ends_the_use_of_the_orbit_before_it():
    clocks = [clock_set(0, UNIT), clock_set(30, UNIT, health=1), clock_set(60, 2 * UNIT)]
    sets = [orbit_set(0), *clocks, orbit_set(100)]
    assert received(sets, 29, 30, 60, 99, 100) == {29: 1, 100: 2}


def test_healthy_clocks_do_not_end_the_outage_that_an_orbit_began():
    orbits = [orbit_set(0), orbit_set(45, health=1), orbit_set(100)]
    clocks = [clock_set(toc, toc * UNIT) for toc in (0, 30, 60, 90)]
    assert received(orbits + clocks, 44, 45, 60, 99, 100) == {44: 30, 100: 90}


def test_no_clock_is_used_across_an_outage():
    sets = [orbit_set(0), clock_set(0, UNIT), orbit_set(10, health=1), orbit_set(20)]
    assert received(sets, 9, 15, 20) == {9: 1, 20: None}


@pytest.mark.parametrize("order", [list, reversed])
def test_an_orbit_sent_in_an_outage_of_the_clock_serves_once_that_is_over(order):
    sets = [orbit_set(0), clock_set(0, UNIT, health=1), clock_set(30, 2 * UNIT)]
    assert received(list(order(sets)), 0, 29, 30) == {30: 2}


def test_eval_gives_the_accuracy_of_the_clock_in_use(cli, tmp_path):
    sets = [orbit_set(0), clock_set(0, UNIT, ura=2), clock_set(30, UNIT, ura=7)]
    navmsg.write_sets([*sets, clock_set(60, UNIT, ura=0, validity=10)], tmp_path / "sets.json")
    cli("eval", "sets.json", "--stop", format_time(*at(90)), "-o", "states.csv")
    with (tmp_path / "states.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["accuracy_m"] for row in rows] == ["0.1", "", "0.03", ""]
    assert [row["clock_s"] != "" for row in rows] == [True, True, True, False]
    assert navmsg.evaluate(sets, at(0, 10, 30))["L07"][1:].accuracies == pytest.approx(
        [0.1, NAN], nan_ok=True
    )


def test_the_accuracy_runs_from_the_first_index_to_the_final_one():
    final = '"last", bits = 3, parameter = "final_accuracy_index" }, { name = "spare", bits = 124'
    spec = clocked_spec(('"spare", bits = 127', final))
    clock = clock_set(0, UNIT, spec=spec, ura=2, last=3)
    track = navmsg.evaluate([orbit_set(0, spec=spec), clock], at(0, 20, 60, 61))["L07"]
    assert track.accuracies == pytest.approx([0.1, 0.4, 1, NAN], nan_ok=True)
    assert navmsg.range_accuracy(clock) == 0.1
    assert navmsg.range_accuracy(clock, *at(20)) == pytest.approx(0.4)


def test_other_specs_give_their_accuracy_when_asked():
    spec = navmsg.load_spec("gps-lnav")
    raw = dict.fromkeys(spec.fields, 0) | {"sqrt_a": 5153 << 19, "ura": 2}
    sets = [navmsg.ParameterSet(spec, raw, given={"satellite_number": 5})]
    times = [sets[0].reference_time]
    assert navmsg.evaluate(sets, times)["G05"].accuracies is None
    assert navmsg.evaluate(sets, times, accuracy=True)["G05"].accuracies == [4.85]  # IS-GPS-200


def test_encode_writes_each_set_once_in_the_order_of_sending(cli, tmp_path):
    in_order = [orbit_set(0), clock_set(0, 0), clock_set(5, 0, "L08"), clock_set(590, 0)]
    in_order += [orbit_set(600), clock_set(620, 0)]
    navmsg.write_sets([in_order[index] for index in (4, 0, 5, 3, 1, 3, 2)], tmp_path / "sets.json")
    cli("encode", "sets.json", "-o", "stream.bin")
    assert (tmp_path / "stream.bin").read_bytes() == SPEC.encode(in_order)


def test_a_broadcast_sends_no_set_before_its_time_and_no_stale_clock(cli, tmp_path):
    sets = [orbit_set(0), orbit_set(6, iod=1), clock_set(0, 0), clock_set(5, 0, iod=1, validity=4)]
    navmsg.write_sets(sets, tmp_path / "sets.json")
    start = format_time(START)
    cli("encode", "sets.json", "--broadcast", "--start", start, "--span", "12s", "-o", "air.txt")
    sent = {}
    for line in (tmp_path / "air.txt").read_text().splitlines():
        time, _, message, digits = line.split("\t")
        (issue,) = SPEC.decode_batch(bytes.fromhex(digits))[message]["iod"]
        sent.setdefault((message, issue), []).append((parse_time(time) - START) / SECOND)
    assert sent == {
        ("clock", 0): [0, 2, 4],
        ("clock", 1): [6, 8],
        ("orbit", 0): [1, 3, 5],
        ("orbit", 1): [7, 9, 11],
    }


def test_a_saved_propagator_keeps_its_clock_sets():
    lines = navmsg.load_spec("longterm-gps").text.replace("bits = 432", "").splitlines()
    orbit_part = "\n".join(line for line in lines if not re.search('"(af.|has_clock)"', line))
    sender = '{ name = "svid", bits = 14, parameter = "satellite_number" },'
    clock_part = TEXT[TEXT.index('[[message]]\nname = "clock"') :].replace("bits = 320", "")
    clock_part = clock_part.replace("type = 2", "type = 3").replace("[\n", f"[\n{sender}\n")
    spec = spec_from_text(f'{orbit_part}\n[accuracy]\nscale = "gps-ura"\n{clock_part}', "long.toml")
    sets = sample_sets(spec)
    epoch_s, name = (sets[-1].reference_time - START) / SECOND, sets[-1].satellite
    sets.append(clock_set(epoch_s + 100, UNIT, name, spec))
    propagator = navmsg.Propagator.resume(navmsg.Propagator(sets, name).save())
    clocks = [propagator.at(at(epoch_s + later)).clocks[0] for later in (99, 100, 161)]
    assert clocks == pytest.approx([NAN, UNIT, NAN], nan_ok=True)
    assert not navmsg.evaluate(sets, at(epoch_s - 1))  # a prediction is not sent before its epoch


def test_rinex_refuses_the_sets_and_names_the_clock(tmp_path):
    with pytest.raises(navmsg.NavmsgError, match=r"clocked \(clock\)"):
        navmsg.write_sets([orbit_set(0), clock_set(0, 0)], tmp_path / "sets.rnx")


VALIDITY = 'name = "validity", bits = 12, unit = "s", parameter = "validity"'
OWN_TABLE = '[[set]]\nname = "clock"\n{}\n\n[[message]]\nname = "orbit"'
FIRST_MESSAGE = '[[message]]\nname = "orbit"'


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (VALIDITY, 'name = "unused", bits = 12', "a clock must expire"),
        ('"spare", bits = 39', '"af0", bits = 39, unit = "s", parameter = "af0"', "may not carry"),
        (', parameter = "af0"', "", "no field carries af0"),
        (FIRST_MESSAGE, OWN_TABLE.format('meaning = "clock"\nabout = "satellite"'), "transmitter"),
    ],
)
def test_a_spec_that_misstates_its_clock_is_refused(old, new, complaint):
    with pytest.raises(navmsg.SpecError, match=complaint):
        clocked_spec((old, new))


def test_a_spec_may_fix_the_validity():
    table = OWN_TABLE.format('meaning = "clock"\nvalidity_s = 20')
    spec = clocked_spec((VALIDITY, 'name = "unused", bits = 12'), (FIRST_MESSAGE, table))
    assert clock_set(5, 0, spec=spec).valid_span == tuple(at(5, 25))
    assert spec.clock_update_s == 10


def test_a_kind_of_ones_own_may_still_be_called_clock():
    spec = clocked_spec((FIRST_MESSAGE, OWN_TABLE.format('about = "transmitter"')))
    assert spec.clock_kind is None
    assert clock_set(30, 0, spec=spec).valid_span == tuple(at(0, 60))
