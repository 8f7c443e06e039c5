"""What a receiver in space measures, with the noise of Li et al. (2023), Fig. 7."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from navmsg.arrays import Floats, Ints
from navmsg.determination.observations import FREQUENCIES, Observations, wavelength
from navmsg.determination.signal_path import (
    angle_between,
    nadir_angles,
    passes_the_earth,
    shapiro_delay,
)
from navmsg.errors import NavmsgError
from navmsg.geo.constants import EARTH_RADIUS, SPEED_OF_LIGHT
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND

from .clocks import CLOCKS, clock_noise
from .reception import RECEIVER_CLOCK, light_paths
from .space_scenario import Pattern, Receiver, SpaceScenario
from .task import random_stream

_WEAK = 25.0  # dB-Hz
_CODE_NOISE, _CODE_FLOOR = {"C": 3.3}, 0.65  # m at 25 dB-Hz and when strong; 4.5 m for others
_CARRIER_NOISE, _CARRIER_FLOOR = 0.075, 0.022  # cycles
_ACQUISITION = 2.0  # dB above the threshold
_EDGE_WIDTH, _EDGE_FADING = math.radians(2), math.radians(25)


def _first_band(system: str) -> str:
    return next(iter(FREQUENCIES[system]))


def _tracked(strengths: Floats, receiver: Receiver) -> NDArray[np.bool_]:
    """A channel keeps its satellite until that fades, and then takes the strongest that is free."""
    tracked = np.zeros(strengths.shape, bool)
    for epoch, row in enumerate(strengths):
        tracked[epoch] = tracked[epoch - 1] & (row >= receiver.threshold)
        free = np.flatnonzero(~tracked[epoch] & (row >= receiver.threshold + _ACQUISITION))
        tracked[epoch, free[np.argsort(-row[free])][: receiver.channels - tracked[epoch].sum()]] = (
            True
        )
    return tracked


def _inconsistency(pattern: Pattern, nadir: Floats, rng: np.random.Generator) -> Floats:
    """A step of the satellite's own at each edge of a lobe, about 1 at the first and then less."""
    edges = pattern.nulls - 1.5 * _EDGE_WIDTH  # on the falling flank
    sizes = rng.normal(size=len(edges)) * np.exp((edges[:1] - edges) / _EDGE_FADING)
    return np.tanh((nadir[:, None] - edges) / _EDGE_WIDTH) @ sizes / 2


def _signal(scenario: SpaceScenario, name: str, track: Track, own: Track) -> Floats:
    """Rows of range less the sender's clock, C/N0 and inconsistency, for each of the receiver's."""
    receiver, pattern, out = (
        scenario.receiver,
        scenario.patterns[name],
        np.full((3, len(own)), np.nan),
    )
    known = track.at(track.at(own.times - 2 * SECOND).times + 2 * SECOND).times
    rows = np.isin(own.times, known)
    places = own.positions[rows]
    sent, ranges = light_paths(track, own.times[rows], places)
    nadir = nadir_angles(sent.positions, places)
    looks_down = np.linalg.norm(places, axis=1, keepdims=True) > 2 * EARTH_RADIUS
    off_boresight = angle_between(np.where(looks_down, -places, places), sent.positions - places)
    loss = 20 * np.log10(4 * math.pi * ranges / wavelength(name[0], _first_band(name[0])))
    strength = pattern.at(nadir) + receiver.gain.at(off_boresight) - loss - receiver.noise_density
    limb = np.arcsin(EARTH_RADIUS / np.linalg.norm(sent.positions, axis=1))
    hidden = passes_the_earth(sent.positions, places) & (nadir < np.maximum(limb, receiver.mask))
    with np.errstate(all="ignore"):  # a path through the Earth's centre
        ranges += shapiro_delay(sent.positions, places, ranges)
    out[0, rows] = ranges - SPEED_OF_LIGHT * (sent.clocks + sent.relativity)
    out[1, rows] = np.where(hidden | np.isnan(out[0, rows]), np.nan, strength)
    out[2, rows] = _inconsistency(pattern, nadir, random_stream(scenario.seed, name, "lobes"))
    return out


def observe(scenario: SpaceScenario, gnss: Orbits, truth: Track, tags: Ints) -> Observations:
    """At the times `tags` of the receiver's clock."""
    receiver, rng = scenario.receiver, random_stream(scenario.seed, "receiver")
    clock = RECEIVER_CLOCK + clock_noise(CLOCKS["ocxo"], len(tags), scenario.step / SECOND, rng)
    own, names = truth.at(tags - np.round(clock * SECOND).astype(np.int64)), np.array(list(gnss))
    ranges, strengths, drifts = np.stack(
        [_signal(scenario, *item, own) for item in gnss.items()], axis=-1
    )
    tracked, systems = np.zeros(ranges.shape, bool), sorted({name[0] for name in gnss})
    for system in systems:
        columns = names.astype("U1") == system
        tracked[:, columns] = _tracked(strengths[:, columns], receiver)
    epoch, column = np.nonzero(tracked)
    if not len(epoch):
        raise NavmsgError("the receiver tracks no satellite")
    cycle = np.array([wavelength(name[0], _first_band(name[0])) for name in names])[column]
    exact, strength = ranges[tracked] + SPEED_OF_LIGHT * clock[epoch], strengths[tracked]
    weakness, white = (
        10 ** ((_WEAK - strength) / 20),
        receiver.noise * rng.normal(size=(2, len(epoch))),
    )
    code_noise = np.array([_CODE_NOISE.get(name[0], 4.5) for name in names])[column]
    code = exact + white[0] * np.hypot(_CODE_FLOOR, code_noise * weakness)
    carrier = exact + receiver.inconsistency * drifts[tracked]
    carrier += white[1] * cycle * np.hypot(_CARRIER_FLOOR, _CARRIER_NOISE * weakness)
    acquired = (tracked & ~np.vstack([np.zeros_like(tracked[0]), tracked[:-1]]))[tracked]
    bands = {system: {_first_band(system): 1.0} for system in systems}
    seen = Observations(
        tags[epoch], names[column], code, carrier, strength, acquired, bands, scenario.name
    )
    # Slips are new ambiguities that the receiver does not flag.
    slipped = replace(
        seen, lost_lock=acquired | (rng.random(len(seen)) < receiver.slip_rate)
    ).passes()
    whole = rng.integers(-(10**6), 10**6, len(seen) + 1)[seen.passes()]
    return replace(
        seen, carrier=carrier + cycle * (whole + rng.integers(-20, 21, len(seen) + 1)[slipped])
    )
