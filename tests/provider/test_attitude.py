"""Sets that describe an antenna's phase centre, and the cost of holding the attitude."""

import numpy as np
import pytest

import navmsg
from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.geo.antenna import oriented, shifted
from navmsg.provider.attitude import held_attitude_errors
from simulator import attitude_scenario
from tests.helpers import only_track

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
OFFSET = (1.0, -0.01, 1.2)  # m


@pytest.mark.parametrize(("name", "least", "most"), [("C", 0.03, 0.05), ("F", 0.001, 0.006)])
def test_holding_the_attitude_costs_what_wang_found(high_leo, name, least, most):
    antenna = navmsg.Antenna(OFFSET, attitude=attitude_scenario(name))
    errors = held_attitude_errors(antenna, high_leo)
    assert least < rms(RangeErrors.concatenate(list(errors.values())).position) < most


@pytest.mark.parametrize("antenna", [None, navmsg.Antenna(OFFSET, attitude=attitude_scenario("A"))])
def test_the_offset_does_not_harm_the_fit(sentinel, antenna):
    result = navmsg.roundtrip(sentinel, "leo-kepler18-rates", window="10min", antenna=antenna)
    assert 0.001 < result.to_dict()["fit_sisre_m"] < 0.003


def test_grace_looks_a_degree_off_nadir(data, cli):
    orbit = data / "attitude/grace-a-orbit.csv.gz"
    attitude = data / "attitude/grace-a-quaternions.csv.gz"
    antenna = navmsg.Antenna((0, 0, 1), attitude=navmsg.read_attitude(attitude))
    with pytest.warns(navmsg.NavmsgWarning, match="32 gaps"):
        track, angles = oriented(antenna, only_track(navmsg.read_orbits(orbit)))
    down = shifted(antenna, track, angles).positions - track.positions
    cosines = -np.sum(down * track.positions, axis=1) / np.linalg.norm(track.positions, axis=1)
    assert 0.5 < np.degrees(np.median(np.arccos(cosines))) < 1.5
    options = ("--antenna", "1,-0.01,1.2", "--attitude", attitude)
    assert "attitude" in cli("roundtrip", orbit, "--spec", "leo-kepler22", *options).out.lower()
