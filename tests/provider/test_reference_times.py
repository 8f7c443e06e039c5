"""Sets take the reference times that their spec's fields can state."""

import pytest

import navmsg
from tests.helpers import edited_spec
from tests.provider.tracks import HOUR, alone, assert_sent_clocks_are_right, seconds, with_clock

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_a_galileo_set_is_fitted_and_used_from_toe_on(meo):
    orbits = alone(with_clock(meo), "E01")
    sets = navmsg.fit(orbits, "galileo-inav")
    assert sets[0].reference_time == meo.times[0]
    assert sets[0].valid_span == (meo.times[0], meo.times[0] + 4 * HOUR)
    # Half a step each of af0, af1 and af2, four hours from toc.
    assert_sent_clocks_are_right(sets, orbits["E01"], 3.2e-10)
    result = navmsg.roundtrip(orbits, "galileo-inav")
    assert result.service.left_out == 0
    assert result.service.errors.position.max() < 1.1 * result.fit.position.max() < 2
    assert result.jumps.times.tolist() == [later.reference_time for later in sets[1:]]


def test_a_short_week_field_rolls_over(orbit):
    spec = edited_spec("leo-kepler20", ('"week", bits = 13', '"week", bits = 10'))
    assert navmsg.fit(orbit, spec)[0].raw["week"] == 2347 - 2048
    assert navmsg.roundtrip(orbit, spec).decoded_sisre < 0.04


@pytest.mark.parametrize("step", ["lsb = 60, offset = 7", "lsb = 11"])
def test_reference_times_are_those_that_the_fields_can_state(track, step):
    spec = edited_spec(
        "leo-kepler20",
        (r'"time_of_week", bits = 20,', f'"time_of_week", bits = 20, {step},'),
        (
            r'\{ name = "has_clock"',
            '{ name = "toc", bits = 10, lsb = 600, unit = "s", parameter = "clock_time" },\n'
            '{ name = "has_clock"',
        ),
    )
    clocked = with_clock(track, 1e-8 * seconds(track))
    result = navmsg.roundtrip(alone(clocked), spec, update="11min")
    assert result.sets >= 20
    assert result.decoded_sisre_with_clock < 0.05
