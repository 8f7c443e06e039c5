"""What a receiver above the GNSS measures, against closed forms and Li et al. (2023)."""

from types import SimpleNamespace

import numpy as np
import pytest

import navmsg
from simulator.side_lobes import _ambiguities, _inconsistency, _off_boresight, _tracked, observe
from simulator.space_scenario import Pattern, load_space_scenario
from tests.closed_forms import START, C, KeplerOrbit, dot, gps_times, light_time, shapiro, unit
from tests.gps_orbits import GPS, GPS_TRACKS
from tests.scenarios import opened_scenario

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
GEOSTATIONARY = KeplerOrbit(42_164e3, 0.01, 0.1, 3.0)
TAGS = np.arange(0.0, 7200.0, 30.0)
RECEIVER_CLOCK = 1e-4  # s, about which the simulated clock wanders by a nanosecond


def observed_from_above(folder, **receiver):
    """Transmitters of 30 dBW less 0.2 dB a degree, and a gain of 10 dB less 0.1 dB a degree."""
    settings = {"noise": 0, "noise_dbw_hz": -203, "channels": 24, "threshold_db_hz": 0} | receiver
    root, folder = opened_scenario(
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
    transmit_times, path = light_time(orbit.position, receiver, TAGS - RECEIVER_CLOCK)
    transmitter = orbit.position(transmit_times)
    clocks = RECEIVER_CLOCK - orbit.clock(transmit_times) - orbit.relativity(transmit_times)
    sight = unit(receiver - transmitter)
    nadir, off_boresight = np.degrees(
        np.arccos([-dot(sight, unit(transmitter)), dot(sight, unit(receiver))])
    )
    loss = 32.45 + 20 * np.log10(path / 1e3) + 20 * np.log10(1575.42)  # km and MHz
    strength = (30 - 0.2 * nadir) + (10 - 0.1 * off_boresight) - loss + 203
    return path + shapiro(transmitter, receiver) + C * clocks, strength, nadir


def expected_code_cn0_nadir(observations):
    signals = {name: np.array(signal_from(orbit)) for name, orbit in GPS.items()}
    epochs = np.searchsorted(gps_times(TAGS), observations.times)
    return np.transpose(
        [signals[n][:, k] for n, k in zip(observations.satellites, epochs, strict=True)]
    )


def less_each_epochs_mean(observations, values):
    _, epoch, sizes = np.unique(observations.times, return_inverse=True, return_counts=True)
    return values - (np.bincount(epoch, values) / sizes)[epoch]


def test_signals_past_the_earth_have_their_range_strength_and_whole_cycles(tmp_path):
    observations = observed_from_above(tmp_path)
    code, strength, nadir = expected_code_cn0_nadir(observations)
    assert np.abs(observations.code - code).max() < 30  # the clock's wandering
    assert np.abs(less_each_epochs_mean(observations, observations.code - code)).max() < 5e-4
    assert observations.strength == pytest.approx(strength, abs=0.01)
    cycles = (observations.carrier - observations.code) * 1575.42e6 / C
    assert cycles == pytest.approx(np.round(cycles), abs=1e-5, rel=0)
    # All are tracked from the mask of 17.5° to the pattern's end.
    angles = np.array([nadir for _, _, nadir in map(signal_from, GPS.values())])
    assert (angles < 17.5).any()
    assert len(observations) == pytest.approx(np.sum((angles > 17.5) & (angles < 100)), abs=3)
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
    rng = np.random.default_rng(6)
    nadir = np.radians([10, 22, 24, 35, 60])
    before, half, later, between, after = np.transpose(
        [_inconsistency(pattern, nadir, rng) for _ in range(2000)]
    )
    step = between - before
    assert [step.std(), (after - between).std()] == pytest.approx([1, 1 / np.e], rel=0.05)
    assert half - before == pytest.approx(step / 2, abs=1e-4)
    assert later - half == pytest.approx(step * np.tanh(1) / 2, abs=1e-4)


def test_a_receiver_with_few_channels_begins_with_the_strongest_signals(tmp_path):
    observations = observed_from_above(tmp_path, channels=3)
    signals = {name: np.array(signal_from(orbit))[:, 0] for name, orbit in GPS.items()}
    visible = {name: level for name, (_, level, nadir) in signals.items() if 17.5 < nadir < 100}
    assert len(visible) > 6
    assert set(observations.satellites[observations.times == START]) == set(
        sorted(visible, key=visible.get)[-3:]
    )


def test_a_channel_locks_2_db_above_the_threshold_and_keeps_its_satellite_down_to_it():
    cn0_and_lock = [  # of G01, G02 and E01, with one channel a system
        ([26.9, 20.0, 27.1], [0, 0, 1]),
        ([27.1, 20.0, 25.1], [1, 0, 1]),
        ([25.1, 40.0, 24.9], [1, 0, 0]),
        ([24.9, 40.0, 26.9], [0, 1, 0]),
    ]
    cn0, locked = np.array(cn0_and_lock).swapaxes(0, 1)
    receiver = SimpleNamespace(threshold=25.0, channels=1)
    assert np.array_equal(_tracked(cn0, ["G01", "G02", "E01"], receiver), locked)


def test_a_low_receivers_antenna_points_up_and_a_high_ones_down():
    receivers = np.array([[12_000e3, 0, 0], [13_000e3, 0, 0]])
    above = receivers + np.array([1e7, 1e7, 0])
    assert np.degrees(_off_boresight(receivers, above)) == pytest.approx([45, 135])


def test_the_carrier_slips_by_a_few_whole_cycles_either_way_at_the_scenarios_rate(tmp_path):
    observations = observed_from_above(tmp_path, slip_rate=0.1)
    cycles = (observations.carrier - observations.code) * 1575.42e6 / C
    passes = observations.passes()
    by_pass = [np.round(cycles[passes == number]) for number in np.unique(passes)]
    steps = np.concatenate([np.diff(one) for one in by_pass])
    assert [np.mean(steps > 0), np.mean(steps < 0)] == pytest.approx([0.05, 0.05], rel=0.25)
    assert 20 < np.abs(steps).max() <= 40
    assert np.std([one[0] for one in by_pass]) > 1000  # each pass has an ambiguity of its own


def test_every_observation_may_begin_a_pass(tmp_path):
    observations = observed_from_above(tmp_path)
    first_epoch = observations[observations.times == START]
    ambiguities = _ambiguities(first_epoch, 0.0, np.random.default_rng(1))
    assert len(set(ambiguities)) == len(first_epoch) > 6
