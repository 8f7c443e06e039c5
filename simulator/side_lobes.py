"""What a receiver in space measures, with the noise of Li et al. (2023), Fig. 7."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from navmsg import NavmsgError, Orbits, Track
from navmsg.arrays import Floats, Ints
from navmsg.determination.observations import FREQUENCIES, Observations, wavelength
from navmsg.determination.signal_path import (
    angle_between,
    nadir_angles,
    passes_the_earth,
    shapiro_delay,
)
from navmsg.geo.constants import EARTH_RADIUS, SPEED_OF_LIGHT
from navmsg.geo.time import SECOND

from .clocks import CLOCKS, RECEIVER_CLOCK_OFFSET, clock_noise
from .light_time import covering_flight, light_paths, nanoseconds
from .randomness import random_stream
from .space_scenario import Pattern, Receiver, SpaceScenario

# Thermal noise is given at this C/N0. Its root sum square with the floor is the whole noise.
_REFERENCE_CN0 = 25.0  # dB-Hz
_CODE_NOISE = 4.5  # m
_CODE_NOISE_BY_SYSTEM = {"C": 3.3}  # m, where it differs
_CODE_FLOOR = 0.65  # m
_CARRIER_NOISE = 0.075  # cycles
_CARRIER_FLOOR = 0.022  # cycles

_ACQUISITION_MARGIN = 2.0  # dB above the tracking threshold
_EDGE_WIDTH = math.radians(2)  # of the carrier's step at the edge of a lobe
_EDGE_DECAY = math.radians(25)  # steps so much further from nadir are 1/e as large
_LONGEST_FLIGHT = 2 * SECOND
_NADIR_POINTING_ABOVE = 2 * EARTH_RADIUS  # a lower receiver's antenna points to the zenith
_LARGEST_AMBIGUITY = 10**6  # cycles
_LARGEST_SLIP = 20  # cycles


class _Signal(NamedTuple):
    """By epoch for one satellite, or by epoch and satellite. NaN where there is no signal."""

    pseudorange: Floats  # m, without noise and the receiver's clock
    cn0: Floats  # dB-Hz
    inconsistency: Floats  # of carrier against code, in units of the scenario's inconsistency_m


def _first_band(system: str) -> str:
    return next(iter(FREQUENCIES[system]))


def _wavelength(satellite: str) -> float:
    system = satellite[0]
    return wavelength(system, _first_band(system))


def _inconsistency(pattern: Pattern, nadir: Floats, rng: np.random.Generator) -> Floats:
    """A step of the satellite's own at each edge of a lobe, about 1 at the first and then less."""
    edges = pattern.nulls - 1.5 * _EDGE_WIDTH  # on the falling flank
    steps = rng.normal(size=len(edges)) * np.exp((edges[:1] - edges) / _EDGE_DECAY)
    return np.tanh((nadir[:, None] - edges) / _EDGE_WIDTH) @ steps / 2


def _off_boresight(receivers: Floats, transmitters: Floats) -> Floats:
    points_to_nadir = np.linalg.norm(receivers, axis=1, keepdims=True) > _NADIR_POINTING_ABOVE
    boresight = np.where(points_to_nadir, -receivers, receivers)
    return angle_between(boresight, transmitters - receivers)


def _signal(scenario: SpaceScenario, name: str, orbit: Track, receiver_orbit: Track) -> _Signal:
    """Of one GNSS satellite, at each epoch of the receiver's orbit."""
    receiver, pattern = scenario.receiver, scenario.patterns[name]
    times = receiver_orbit.times
    covered = np.isin(times, covering_flight(orbit, times, _LONGEST_FLIGHT).times)
    receivers = receiver_orbit.positions[covered]
    transmitter, ranges = light_paths(orbit, times[covered], receivers)

    nadir = nadir_angles(transmitter.positions, receivers)
    gain = receiver.gain.at(_off_boresight(receivers, transmitter.positions))
    path_loss = 20 * np.log10(4 * math.pi * ranges / _wavelength(name))
    cn0 = pattern.at(nadir) + gain - path_loss - receiver.noise_density
    limb = np.arcsin(EARTH_RADIUS / np.linalg.norm(transmitter.positions, axis=1))
    within_mask = nadir < np.maximum(limb, receiver.mask)
    occulted = passes_the_earth(transmitter.positions, receivers) & within_mask

    with np.errstate(all="ignore"):  # a path through the Earth's centre
        ranges += shapiro_delay(transmitter.positions, receivers, ranges)
    pseudoranges = ranges - SPEED_OF_LIGHT * (transmitter.clocks + transmitter.relativity)

    signal = _Signal(*np.full((len(_Signal._fields), len(times)), np.nan))
    signal.pseudorange[covered] = pseudoranges
    signal.cn0[covered] = np.where(occulted | np.isnan(pseudoranges), np.nan, cn0)
    rng = random_stream(scenario.seed, name, "lobes")
    signal.inconsistency[covered] = _inconsistency(pattern, nadir, rng)
    return signal


def _tracked_of_one_system(cn0: Floats, receiver: Receiver) -> NDArray[np.bool_]:
    """A channel keeps its satellite until that fades, and then takes the strongest that is free."""
    tracked = np.zeros(cn0.shape, bool)
    locked = np.zeros(cn0.shape[1], bool)
    for epoch, levels in enumerate(cn0):
        locked &= levels >= receiver.threshold
        candidates = np.flatnonzero(~locked & (levels >= receiver.threshold + _ACQUISITION_MARGIN))
        strongest_first = candidates[np.argsort(-levels[candidates])]
        free_channels = receiver.channels - locked.sum()
        locked[strongest_first[:free_channels]] = True
        tracked[epoch] = locked
    return tracked


def _tracked(cn0: Floats, names: list[str], receiver: Receiver) -> NDArray[np.bool_]:
    """By epoch and satellite. Each system has channels of its own."""
    tracked = np.zeros(cn0.shape, bool)
    systems = np.array([name[0] for name in names])
    for system in np.unique(systems):
        columns = systems == system
        tracked[:, columns] = _tracked_of_one_system(cn0[:, columns], receiver)
    if not tracked.any():
        raise NavmsgError("the receiver tracks no satellite")
    return tracked


def _with_noise(
    exact: Observations, wavelengths: Floats, scale: float, rng: np.random.Generator
) -> Observations:
    thermal_factor = 10 ** ((_REFERENCE_CN0 - exact.strength) / 20)
    code_noise = [_CODE_NOISE_BY_SYSTEM.get(name[0], _CODE_NOISE) for name in exact.satellites]
    code_sigma = np.hypot(_CODE_FLOOR, np.array(code_noise) * thermal_factor)
    carrier_sigma = np.hypot(_CARRIER_FLOOR, _CARRIER_NOISE * thermal_factor)
    code_draws, carrier_draws = scale * rng.normal(size=(2, len(exact)))
    return replace(
        exact,
        code=exact.code + code_draws * code_sigma,
        carrier=exact.carrier + carrier_draws * wavelengths * carrier_sigma,
    )


def _ambiguities(observations: Observations, slip_rate: float, rng: np.random.Generator) -> Ints:
    """In cycles: a new one for each pass, and after each cycle slip, which is not flagged."""
    has_slipped = rng.random(len(observations)) < slip_rate
    arcs = replace(observations, lost_lock=observations.lost_lock | has_slipped).passes()
    most_arcs = len(observations) + 1
    by_pass = rng.integers(-_LARGEST_AMBIGUITY, _LARGEST_AMBIGUITY, most_arcs)
    by_arc = rng.integers(-_LARGEST_SLIP, _LARGEST_SLIP + 1, most_arcs)
    return by_pass[observations.passes()] + by_arc[arcs]


def observe(scenario: SpaceScenario, gnss: Orbits, truth: Track, time_tags: Ints) -> Observations:
    """Code and carrier in each system's first band, at these readings of the receiver's clock."""
    receiver, names = scenario.receiver, list(gnss)
    rng = random_stream(scenario.seed, "receiver")
    wander = clock_noise(CLOCKS["ocxo"], len(time_tags), scenario.step / SECOND, rng)
    clock = RECEIVER_CLOCK_OFFSET + wander
    receiver_orbit = truth.at(time_tags - nanoseconds(clock))
    by_satellite = [_signal(scenario, name, gnss[name], receiver_orbit) for name in names]
    signals = _Signal(*np.stack(by_satellite, axis=-1))

    tracked = _tracked(signals.cn0, names, receiver)
    tracked_before = np.vstack([np.zeros(len(names), bool), tracked[:-1]])
    epoch, satellite = np.nonzero(tracked)
    code = signals.pseudorange[tracked] + SPEED_OF_LIGHT * clock[epoch]
    systems = sorted({name[0] for name in names})
    exact = Observations(
        times=time_tags[epoch],
        satellites=np.array(names)[satellite],
        code=code,
        carrier=code + receiver.inconsistency * signals.inconsistency[tracked],
        strength=signals.cn0[tracked],
        lost_lock=~tracked_before[tracked],
        bands={system: {_first_band(system): 1.0} for system in systems},
        source=scenario.name,
    )
    wavelengths = np.array([_wavelength(name) for name in names])[satellite]
    noisy = _with_noise(exact, wavelengths, receiver.noise, rng)
    ambiguities = _ambiguities(noisy, receiver.slip_rate, rng)
    return replace(noisy, carrier=noisy.carrier + wavelengths * ambiguities)
