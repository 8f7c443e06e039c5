"""A ground user's ranges and fixes, against closed forms and RTKLIB."""

import numpy as np
import pytest

import navmsg
from simulator import simulate
from simulator.columns import SATELLITE_POSITION, Measurement
from simulator.fixes import single_point_fixes
from simulator.light_time import light_paths
from tests import rtklib
from tests.closed_forms import dot, earth_fixed, gps_times, light_time, non_rotating, unit
from tests.gps_orbits import GPS, GPS_TRACKS
from tests.scenarios import HEADER, edited_scenario, only_user

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_a_ground_users_path_and_fix_are_those_of_non_rotating_axes():
    place = rtklib.site(0.84, 0.2)
    seconds = np.array([100.0, 700.0])
    tables = []
    for name, orbit in GPS.items():
        transmit_times, path = light_time(
            orbit.position, non_rotating([place] * 2, seconds), seconds
        )
        transmitter = earth_fixed(orbit.position(transmit_times), transmit_times)
        transmitted, ranges = light_paths(GPS_TRACKS[name], gps_times(seconds), place)
        assert ranges == pytest.approx(path, abs=1e-4, rel=0)
        assert transmitted.positions == pytest.approx(transmitter, abs=1e-4, rel=0)
        if (dot(transmitter - place, place) > 0).all():
            table = np.zeros((len(seconds), len(Measurement)))
            table[:, Measurement.TIME] = seconds
            table[:, SATELLITE_POSITION] = transmitter
            table[:, Measurement.PSEUDORANGE] = path + 3e4  # with a receiver clock of 30 km
            tables.append(table)
    fixes = single_point_fixes(np.vstack(tables), place)
    assert fixes.errors == pytest.approx([0, 0], abs=1e-3)


def test_a_ground_user_tracks_what_is_above_the_mask_and_gets_its_fix_from_it(tmp_path):
    """With eccentric orbits and clocks that are off, so that each term of the range counts."""
    site = np.radians(48.0), np.radians(11.0)
    place = rtklib.site(*site, 500.0)
    seconds = np.arange(0.0, 600.0, 20.0)
    span = np.arange(-14_400.0, 15_001, 300)

    def elevations(orbit):
        directions = unit(orbit.track(seconds).positions - place)
        angles = [rtklib.azimuth_elevation(*site, direction) for direction in directions]
        return np.degrees([elevation for _, elevation in angles])

    risen = {name: orbit for name, orbit in GPS.items() if elevations(orbit).max() > 0}
    tracks = {name: orbit.track(span) for name, orbit in risen.items()}
    navmsg.write_orbits(navmsg.Orbits(tracks), tmp_path / "gps.sp3")
    (tmp_path / "ground.toml").write_text(
        f'{HEADER}span = "10min"\nstep = "20s"\norbit_files = [{{ paths = ["gps.sp3"] }}]\n'
        'message = { spec = "gps-lnav", fit = "4h", update = "2h" }\nlink = { bit_rate = 50 }\n'
        '[[user]]\nname = "a"\nlatitude_deg = 48\nlongitude_deg = 11\nheight_m = 500\n'
        "mask_deg = 15\n"
    )
    result = simulate(tmp_path / "ground.toml", tmp_path / "out", workers=1)
    in_view = np.sum([elevations(orbit) >= 15 for orbit in risen.values()], axis=0)
    assert in_view.max() < len(risen)
    assert result.to_dict()["users"]["a"]["mean_satellites"] == pytest.approx(in_view.mean())
    fixes = result.users[0].fixes
    assert len(fixes.times) > 20
    assert 0.01 < fixes.errors.max() < 1  # from the steps of the fields
    assert fixes.errors == pytest.approx(fixes.explained, abs=1e-3)


def test_without_noise_the_fit_explains_the_fix(tmp_path):
    path = edited_scenario(tmp_path, ('"1s" }', '"1s", quantise = false }'))
    result = simulate(path, tmp_path / "out", workers=1)
    (user,) = result.users
    assert len(user.fixes.times) > 40
    assert user.fixes.errors == pytest.approx(user.fixes.explained, abs=2e-4)
    assert user.fixes.errors.max() > 0.01
    assert only_user(result)["undetected_errors"] == 0
    assert "<b>" not in (tmp_path / "out/report.html").read_text()
    assert len(navmsg.read_orbits(tmp_path / "out/truth/L01.sp3")) == 1
