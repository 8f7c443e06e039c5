"""The C's choice of set beside Python's, and its range beside RTKLIB's."""

import numpy as np
import pytest

from navmsg.codec.sets import SECOND
from navmsg.firmware.rules_of_use import without_warnings
from navmsg.firmware.samples import sample_sets
from tests.firmware.receiver.harness import Result
from tests.firmware.receiver.histories import (
    check_history,
    clock_set,
    compare,
    edited,
    of_satellite,
)

C = 299_792_458.0
USER = (4e6, 3e6, 3.9e6)


def sample(spec, **changes):
    return without_warnings(sample_sets(spec, **changes)[-1])


@pytest.mark.parametrize(("name", "length"), [("gps-lnav", 4), ("continuous", 4), ("leo-pnt", 1)])
def test_three_satellites_with_outages_are_served_as_in_python(receiver_of, name, length):
    receiver = receiver_of(name)  # so few sets that none has to make room
    counts = check_history(receiver, 0, length, repeats=False) + check_history(receiver, 1, 1)
    assert counts.keys() == {"DONE", "OUTAGE", "UNCOVERED"}


@pytest.mark.parametrize("name", ["gps-lnav", "continuous", "leo-pnt"])
def test_the_present_is_served_as_in_python_after_old_sets_made_room(receiver_of, name):
    assert check_history(receiver_of(name), 5, 8, last_only=True)["DONE"] > 0


def test_an_outage_outlasts_the_clock_sets_that_told_of_it(receiver_of):
    receiver = receiver_of("leo-pnt")
    orbit = sample(receiver.spec)
    start = orbit.valid_span[0]
    clocks = [
        clock_set(orbit, start + k * 20 * SECOND, validity=400, health=k == 1) for k in range(9)
    ]
    now = [start + 200 * SECOND]
    assert compare(receiver, [orbit, *clocks], now, [orbit.satellite]) == {"OUTAGE": 1}
    assert compare(receiver, [*clocks, orbit], now, [orbit.satellite]) == {"OUTAGE": 1}
    assert compare(receiver, [orbit, *clocks[2:]], now, [orbit.satellite]) == {"DONE": 1}


def test_the_range_is_rtklibs(receiver_of):
    rtk = pytest.importorskip("pyrtklib")
    from tests.rtklib import broadcast_states, doubles

    receiver = receiver_of("gps-lnav")
    # RTKLIB's relativistic term is that of the plain ellipse.
    plain = dict.fromkeys(("crs", "crc", "cus", "cuc", "delta_n"), 0)
    one = edited(sample(receiver.spec), tgd=-24, **plain)
    for seconds in (-7000, 0, 3000):
        light_time = 0.0
        for _ in range(4):
            (position,), (clock,) = broadcast_states(one.values, [seconds - light_time])
            geometric = rtk.geodist(doubles(position), doubles(USER), rtk.Arr1Ddouble(3))
            light_time = geometric / C
        time = one.reference_time + seconds * SECOND
        asked = [receiver.request("r", one.satellite, time, signal, *USER) for signal in range(3)]
        _, *replies = receiver.ask([receiver.keep(one), *asked])
        delays = -24 * 2.0**-31 * np.array([1, (77 / 60) ** 2, 0])  # L1, L2, and both
        expected = [[0, geometric - C * (clock - delay), geometric] for delay in delays]
        np.testing.assert_allclose(replies, expected, rtol=0, atol=1e-3)


def test_a_missing_clock_or_delay_is_a_result_and_no_range(receiver_of):
    receiver = receiver_of("leo-pnt")
    orbit = sample(receiver.spec)
    clock = clock_set(orbit, orbit.reference_time, validity=100, af0=1e-5, tgd=2e-9)
    clock = edited(clock, tgd2=clock.layout.fields["tgd2"].not_available)

    def ranging(signal, seconds):
        time = orbit.reference_time + seconds * SECOND
        return receiver.request("r", orbit.satellite, time, signal, *USER)

    asked = [ranging(0, 50), ranging(3, 50), ranging(1, 50), ranging(0, 101), ranging(4, 50)]
    replies = receiver.ask([receiver.keep(orbit), receiver.keep(clock), *asked])[2:]
    results, corrected, geometric = np.transpose(replies)
    assert list(results) == [0, 0, Result.NO_DELAY, Result.NO_CLOCK, Result.BAD_INPUT]
    assert corrected[0] - corrected[1] == pytest.approx(C * clock.values["tgd"], abs=1e-6)
    assert np.isnan(corrected[2:]).all()
    assert np.isfinite(geometric[:4]).all()


def test_places_are_given_up_only_when_expired_or_forgotten(receiver_of):
    receiver = receiver_of("continuous")
    sets = [of_satellite(sample(receiver.spec), number) for number in range(1, 6)]
    now = sets[0].reference_time
    replies = receiver.ask(
        [
            *(receiver.keep(one, satellite="") for one in sets[:4]),
            receiver.keep(sets[0], satellite=sets[1].satellite),
            receiver.request("f", sets[1].satellite, now),
            receiver.keep(sets[3]),
            receiver.request("l", sets[1].satellite, now),
            receiver.keep(sets[4], now=now + 3600 * SECOND),
            "l L 4 2000 nan",
            "l L 4 -2147483648 0",
        ]
    )
    assert [Result(result).name for result, *_ in replies] == [
        *("DONE", "DONE", "DONE", "FULL", "BAD_INPUT", "DONE", "DONE", "UNCOVERED", "DONE"),
        *("BAD_INPUT", "BAD_INPUT"),
    ]
