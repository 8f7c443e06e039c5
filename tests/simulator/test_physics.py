"""The simulator's orbits, signals and link, against peers and closed forms."""

import allantools
import brahe
import erfa
import numpy as np
import pytest

import navmsg
from simulator import simulate, simulate_orbit
from simulator.broadcast import through_channel
from simulator.clocks import Stability, clock_noise
from simulator.constellation import read_satellites
from simulator.fixes import single_point_fixes
from simulator.reception import IN_VIEW, RISE, SERVED, light_paths
from simulator.scenario import Link
from simulator.scenario_file import open_scenario
from simulator.side_lobes import _inconsistency, observe
from simulator.space_scenario import Pattern, load_space_scenario
from simulator.truth import Burn, Elements, Physics, integrate
from tests import rtklib
from tests.closed_forms import (
    EQUATORIAL_RADIUS,
    GM,
    START,
    START_TEXT,
    C,
    KeplerOrbit,
    dot,
    earth_fixed,
    gps_constellation,
    gps_times,
    length,
    light_time,
    non_rotating,
    shapiro,
    unit,
)
from tests.outside_forces import TT, box_wing, conservative_forces, msis_drag, sun_and_moon
from tests.scenarios import write_scenario

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
GPS = gps_constellation()
GPS_TRACKS = {name: one.track(np.arange(-1800.0, 9001, 300)) for name, one in GPS.items()}
GCRF_TO_FIXED = erfa.c2t06a(*TT, TT[0], -18 / 86_400, 0, 0)  # at START
HEADER = f'format = 1\nstart = "{START_TEXT}"\n'


def opened(folder, text):
    (folder / "scenario.toml").write_text(HEADER + text)
    return open_scenario(folder / "scenario.toml")


def test_a_walker_constellation_is_brahes(tmp_path):
    root, folder = opened(
        tmp_path,
        "[[walker]]\nsatellites = 12\nplanes = 3\nphasing = 2\naltitude_km = 1000\n"
        "inclination_deg = 55\neccentricity = 0.0\nnode_deg = 10\nanomaly_deg = 20\n",
    )
    epoch = brahe.Epoch.from_mjd(60_370, brahe.TimeSystem.GPS)
    orbit = (EQUATORIAL_RADIUS + 1e6, 0.0, 55.0, 0.0, 10.0, 20.0)
    peer = brahe.WalkerConstellationGenerator(
        12, 3, 2, *orbit, epoch, brahe.AngleFormat.DEGREES, brahe.WalkerPattern.DELTA
    )
    expected = [one.state_eci(epoch) for one in peer.as_keplerian_propagators(60.0)]
    found = [satellite.orbit.state() for satellite in read_satellites(root, folder, START)]
    assert np.array(found) == pytest.approx(np.array(expected), abs=1e-4, rel=0)


def test_an_orbit_starts_at_its_elements_with_the_node_as_a_longitude():
    kepler, seconds = KeplerOrbit(7.4e6, 0.03, 1.0, 2.0, 0.7, 1.3), np.array([0.0, 300.0])
    anomaly = brahe.anomaly_mean_to_true(1.3, 0.03, angle_format=brahe.AngleFormat.RADIANS)
    elements = Elements(7.4e6 - EQUATORIAL_RADIUS, 1.0, 0.03, 2.0, 0.7, anomaly)
    found = integrate(elements, gps_times(seconds), Physics(0, gravity_only=True))
    # Polar motion tilts the spin, which makes 0.2 m after five minutes.
    assert found.positions == pytest.approx(kepler.track(seconds).positions, abs=0.3, rel=0)
    assert found.velocities[0] == pytest.approx(kepler.track(seconds).velocities[0], abs=1e-6)


def test_a_burn_adds_its_velocity_along_brahes_rtn_axes_at_its_time():
    times, elements = gps_times([0.0, 99.0, 101.0]), Elements(1e6, 1.0, 0.0)
    burn = Burn(int(gps_times(100.0)), (0.1, -0.2, 0.3))
    free, pushed = (integrate(elements, times, Physics(0), burns) for burns in ([], [burn]))
    state = np.hstack(KeplerOrbit(EQUATORIAL_RADIUS + 1e6, 0.0, 1.0).state([100.0]))[0]
    a_second_on = earth_fixed([brahe.rotation_rtn_to_eci(state) @ burn.change], [101.0])[0]
    assert pushed.positions[1] == pytest.approx(free.positions[1], abs=1e-4, rel=0)
    assert pushed.positions[2] - free.positions[2] == pytest.approx(a_second_on, abs=1e-4)


def added_acceleration(elements, physics, baseline):
    """In the GCRF at START, from the velocity that is gained in a second."""
    times = gps_times([0.0, 1.0])
    gained = [integrate(elements, times, one).velocities[1] for one in (physics, baseline)]
    return GCRF_TO_FIXED.T @ (gained[0] - gained[1])


def gcrf_state(elements):
    return (elements.state().reshape(2, 3) @ GCRF_TO_FIXED).ravel()


def test_the_truth_has_sun_moon_tides_and_relativity():
    elements = Elements(700e3, 1.0, node=3.0, anomaly=0.4)
    found = added_acceleration(elements, Physics(0, 0.0), Physics(0, gravity_only=True))
    assert found == pytest.approx(conservative_forces(gcrf_state(elements)), abs=2e-9)


@pytest.mark.parametrize(("altitude", "tolerance"), [(450e3, 0.04), (20_000e3, 0.001)])
def test_the_truth_is_a_sphere_with_cd_2_2_and_cr_1_3(altitude, tolerance):
    elements = Elements(altitude, 1.0, node=3.0, anomaly=0.4)
    state = gcrf_state(elements)
    expected = box_wing(state[:3], sun_and_moon()[0], 0, 0, 1.3 * 0.5 * 1361 / C)
    if altitude < 1000e3:
        expected += msis_drag(state, 2.2 * 0.5)
    found = added_acceleration(elements, Physics(0, 0.5), Physics(0, 0.0))
    assert found == pytest.approx(expected, abs=tolerance * length(expected))


def test_simulate_orbit_passes_on_its_elements():
    orbits = simulate_orbit(
        9e5, 1.0, eccentricity=0.02, node=2.0, perigee=0.7, start=START_TEXT, span="10s", degree=2
    )
    expected = KeplerOrbit(EQUATORIAL_RADIUS + 9e5, 0.02, 1.0, 2.0, 0.7).position([0.0])[0]
    assert orbits["L01"].positions[0] == pytest.approx(expected, abs=1e-3, rel=0)


@pytest.mark.parametrize(("part", "power"), [("white", -0.5), ("flicker", 0), ("walk", 0.5)])
def test_each_clock_noise_has_its_allan_deviation_in_allantools(part, power):
    stability = Stability(0, 0, 0)._replace(**{part: 1e-12})
    offsets = clock_noise(stability, 40_000, 5.0, np.random.default_rng(2))
    taus, deviations, *_ = allantools.oadev(offsets, 1 / 5.0, taus=[50, 200])
    assert deviations / (1e-12 * taus**power) == pytest.approx(1, abs=0.06)


def test_the_channel_has_its_error_rate_and_its_bursts():
    sent, rng = np.zeros(400_000, np.uint8), np.random.default_rng(4)
    # 0.1 bursts a second at 50 bit/s, of 20 bits of which half are wrong, make 2% too.
    for link in (Link(50.0, 0, 0.02, 0.0, 1), Link(50.0, 0, 0.0, 0.1, 20)):
        wrong = through_channel(sent, link, rng).mean()
        assert min(wrong, 1 - wrong) == pytest.approx(0.02, rel=0.1)


def test_a_ground_users_path_and_fix_are_those_of_non_rotating_axes():
    site, seconds, rows = (0.84, 0.2), np.array([100.0, 700.0]), []
    place = rtklib.site(*site)
    for name, orbit in GPS.items():
        left, path = light_time(orbit.position, non_rotating([place] * 2, seconds), seconds)
        transmitter = earth_fixed(orbit.position(left), left)
        sent, ranges = light_paths(GPS_TRACKS[name], gps_times(seconds), place)
        assert ranges == pytest.approx(path, abs=1e-4, rel=0)
        assert sent.positions == pytest.approx(transmitter, abs=1e-4, rel=0)
        if (dot(transmitter - place, place) > 0).all():
            rows += np.c_[seconds, transmitter, path + 3e4, 0 * path].tolist()
    fixes = single_point_fixes(np.array(rows), place)
    assert fixes.errors == pytest.approx([0, 0], abs=1e-3)


def test_a_ground_user_hears_what_is_above_the_mask_and_gets_its_fix_from_it(tmp_path):
    """With eccentric orbits and clocks that are off, so that each term of the range counts."""
    site, seconds = (np.radians(48.0), np.radians(11.0)), np.arange(0.0, 600.0, 20.0)
    place, span = rtklib.site(*site, 500.0), np.arange(-14_400.0, 15_001, 300)

    def elevations(orbit):
        directions = unit(orbit.track(seconds).positions - place)
        return np.degrees([rtklib.azimuth_elevation(*site, one)[1] for one in directions])

    near = {name: orbit for name, orbit in GPS.items() if elevations(orbit).max() > 0}
    tracks = {name: orbit.track(span) for name, orbit in near.items()}
    navmsg.write_orbits(navmsg.Orbits(tracks), tmp_path / "gps.sp3")
    (tmp_path / "ground.toml").write_text(
        f'{HEADER}span = "10min"\nstep = "20s"\norbit_files = [{{ paths = ["gps.sp3"] }}]\n'
        'message = { spec = "gps-lnav", fit = "4h", update = "2h" }\nlink = { bit_rate = 50 }\n'
        '[[user]]\nname = "a"\nlatitude_deg = 48\nlongitude_deg = 11\nheight_m = 500\n'
        "mask_deg = 15\n"
    )
    result = simulate(tmp_path / "ground.toml", tmp_path / "out", workers=1)
    in_view = np.sum([elevations(orbit) >= 15 for orbit in near.values()], axis=0)
    assert in_view.max() < len(near)
    assert result.to_dict()["users"]["a"]["mean_satellites"] == pytest.approx(in_view.mean())
    fixes = result.users[0].fixes
    assert len(fixes.times) > 20
    assert 0.01 < fixes.errors.max() < 1  # from the steps of the fields
    assert fixes.errors == pytest.approx(fixes.explained, abs=1e-3)


GEOSTATIONARY = KeplerOrbit(42_164e3, 0.01, 0.1, 3.0)
TAGS = np.arange(0.0, 7200.0, 30.0)
RECEIVER_CLOCK = 1e-4  # s, about which the simulated clock wanders by a nanosecond


def observed_from_above(folder, **receiver):
    """Transmitters of 30 dBW less 0.2 dB a degree, and a gain of 10 dB less 0.1 dB a degree."""
    settings = {"noise": 0, "noise_dbw_hz": -203, "channels": 24, "threshold_db_hz": 0} | receiver
    root, folder = opened(
        folder,
        'span = "2h"\nsatellite = [{ name = "G01", altitude_km = 2e4, inclination_deg = 55 }]\n'
        f'[[pattern]]\nsatellites = "{" ".join(GPS)}"\nnadir_deg = [0, 100]\neirp_dbw = [30, 10]\n'
        "[receiver]\naltitude_km = 35786\ninclination_deg = 0\n"
        "off_boresight_deg = [0, 90]\ngain_db = [10, 1]\n"
        + "".join(f"{key} = {value}\n" for key, value in settings.items()),
    )
    truth = GEOSTATIONARY.track(np.arange(-300.0, 7500, 30))
    scenario = load_space_scenario(root, folder, [])
    return observe(scenario, navmsg.Orbits(GPS_TRACKS), truth, gps_times(TAGS))


def signal_from(orbit):
    """At every tag: the pseudorange, C/N0 by Friis's equation, and the angle off nadir."""
    receiver = GEOSTATIONARY.position(TAGS - RECEIVER_CLOCK)
    left, path = light_time(orbit.position, receiver, TAGS - RECEIVER_CLOCK)
    transmitter = orbit.position(left)
    clocks = RECEIVER_CLOCK - orbit.clock(left) - orbit.relativity(left)
    sight = unit(receiver - transmitter)
    nadir, off_boresight = np.degrees(
        np.arccos([-dot(sight, unit(transmitter)), dot(sight, unit(receiver))])
    )
    loss = 32.45 + 20 * np.log10(path / 1e3) + 20 * np.log10(1575.42)  # km and MHz
    strength = (30 - 0.2 * nadir) + (10 - 0.1 * off_boresight) - loss + 203
    return path + shapiro(transmitter, receiver) + C * clocks, strength, nadir


def expected_for(seen):
    signals = {name: np.array(signal_from(orbit)) for name, orbit in GPS.items()}
    epochs = np.searchsorted(gps_times(TAGS), seen.times)
    return np.transpose([signals[n][:, k] for n, k in zip(seen.satellites, epochs, strict=True)])


def less_each_epochs_mean(seen, values):
    _, epoch, sizes = np.unique(seen.times, return_inverse=True, return_counts=True)
    return values - (np.bincount(epoch, values) / sizes)[epoch]


def test_signals_past_the_earth_have_their_range_strength_and_whole_cycles(tmp_path):
    seen = observed_from_above(tmp_path)
    code, strength, nadir = expected_for(seen)
    assert np.abs(seen.code - code).max() < 30  # the clock's wandering
    assert np.abs(less_each_epochs_mean(seen, seen.code - code)).max() < 5e-4
    assert seen.strength == pytest.approx(strength, abs=0.01)
    cycles = (seen.carrier - seen.code) * 1575.42e6 / C
    assert cycles == pytest.approx(np.round(cycles), abs=1e-5, rel=0)
    # All are heard from the mask of 17.5° to the pattern's end.
    angles = np.array([signal_from(orbit)[2] for orbit in GPS.values()])
    assert (angles < 17.5).any()
    assert len(seen) == pytest.approx(np.sum((angles > 17.5) & (angles < 100)), abs=3)
    assert nadir.min() > 17.499


@pytest.mark.parametrize(("strength", "code", "cycles"), [(25, 20, 0.35), (50, 3, 0.10)])
def test_the_noise_has_the_triple_differences_of_lis_figure_7(strength, code, cycles, tmp_path):
    """White noise grows by √20 in triple differences. The noise density sets the C/N0."""
    usual = np.median(observed_from_above(tmp_path).strength)
    exact, noisy = (
        observed_from_above(tmp_path, noise=noise, noise_dbw_hz=-203 + usual - strength)
        for noise in (0, 1)
    )
    rows = np.abs(exact.strength - strength) < 2
    assert np.sqrt(20) * (noisy.code - exact.code)[rows].std() == pytest.approx(code, rel=0.12)
    in_cycles = (noisy.carrier - exact.carrier)[rows] * 1575.42e6 / C
    assert np.sqrt(20) * in_cycles.std() == pytest.approx(cycles, rel=0.12)


def test_the_thermal_noises_variance_falls_tenfold_in_ten_decibels(tmp_path):
    """As a tracking loop's does. The runs share their draws, and differences remove the floor."""
    exact = observed_from_above(tmp_path)
    runs = [observed_from_above(tmp_path, noise=1, noise_dbw_hz=-203 - db) for db in (0, 10, 20)]
    weak, middle, strong = (np.var(run.code - exact.code) for run in runs)
    assert (weak - middle) / (middle - strong) == pytest.approx(10, rel=0.01)


def test_the_carrier_steps_on_each_falling_flank_and_by_1_over_e_as_much_25_degrees_on():
    """The nulls are at 25° and 50°. A step is half done 3° before its null."""
    pattern = Pattern(np.radians([0, 25, 35, 50, 60]), np.array([30.0, 0, 15, 0, 10]))
    rng, nadir = np.random.default_rng(6), np.radians([10, 22, 24, 35, 60])
    before, half, later, between, after = np.transpose(
        [_inconsistency(pattern, nadir, rng) for _ in range(2000)]
    )
    step = between - before
    assert [step.std(), (after - between).std()] == pytest.approx([1, 1 / np.e], rel=0.05)
    assert half - before == pytest.approx(step / 2, abs=1e-4)
    assert later - half == pytest.approx(step * np.tanh(1) / 2, abs=1e-4)


def test_a_satellite_has_re_entered_at_20_km_and_not_yet_at_60():
    """A Hohmann transfer down from 200 km, with its burn from the vis-viva equation."""

    def perigee_height(height):
        apogee = EQUATORIAL_RADIUS + 200e3
        axis = (apogee + EQUATORIAL_RADIUS + height) / 2
        change = np.sqrt(GM * (2 / apogee - 1 / axis)) - np.sqrt(GM / apogee)
        times = gps_times([0, np.pi * np.sqrt(axis**3 / GM)])
        physics, burn = Physics(0, gravity_only=True), Burn(START, (0, change, 0))
        track = integrate(Elements(200e3, 1.0, 0.0), times, physics, [burn])
        return length(track.positions[-1]) - EQUATORIAL_RADIUS

    assert perigee_height(60e3) == pytest.approx(60e3, abs=10)
    with pytest.raises(navmsg.NavmsgError, match="re-enters"):
        perigee_height(20e3)


def test_a_receiver_waits_for_a_two_week_set_only_in_its_first_pass_after_a_restart(tmp_path):
    (tmp_path / "a.toml").write_text(
        f'{HEADER}span = "2d"\nstep = "1h"\n'
        "truth = { gravity_degree = 4, box_wing_nm_s2 = [15, 4.6, 85] }\n"
        'satellite = [{ name = "G01", altitude_km = 20000, inclination_deg = 80 }]\n'
        'message = { spec = "longterm", fit = "1d", uploads_for = "1s" }\n'
        "link = { bit_rate = 2 }\n"
        'user = [{ name = "a", latitude_deg = 85, longitude_deg = 0, restart = "1d" }]\n'
    )
    passes = simulate(tmp_path / "a.toml", tmp_path / "out", workers=1).users[0].passes
    first_of_its_day = np.diff(passes[:, RISE] // 86_400, prepend=-1) > 0
    assert len(passes) >= 4
    assert np.array_equal(passes[:, SERVED] < passes[:, IN_VIEW], first_of_its_day)


def test_a_receiver_with_few_channels_begins_with_the_strongest_signals(tmp_path):
    seen = observed_from_above(tmp_path, channels=3)
    signals = {name: np.array(signal_from(orbit))[:, 0] for name, orbit in GPS.items()}
    heard = {name: level for name, (_, level, nadir) in signals.items() if 17.5 < nadir < 100}
    assert len(heard) > 6
    assert set(seen.satellites[seen.times == START]) == set(sorted(heard, key=heard.get)[-3:])


def test_the_range_jumps_once_for_each_new_set_that_comes_while_the_old_one_holds(tmp_path):
    """Sets for 20 minutes follow each other every 5."""
    message = {"spec": "leo-kepler16", "fit": "20min", "update": "5min"}
    path = write_scenario(tmp_path / "a.toml", message=message, span="40min")
    (user,) = simulate(path, tmp_path / "out", workers=1).users
    jumps = user.series["jump_m"]
    assert len(jumps) == pytest.approx(user.passes[:, SERVED].sum() / 300, abs=1)
    assert len(jumps) >= 2
    assert (jumps != 0).all()


def test_a_perigee_must_be_80_km_up():
    def with_perigee(height):
        axis = (EQUATORIAL_RADIUS + height) / (1 - 0.1)
        return Elements(axis - EQUATORIAL_RADIUS, 1.0, 0.1).state()

    assert length(with_perigee(81e3)[:3]) == pytest.approx(EQUATORIAL_RADIUS + 81e3)
    with pytest.raises(navmsg.NavmsgError, match="perigee below 80 km"):
        with_perigee(79e3)
