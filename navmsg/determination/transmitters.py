"""Where the GNSS satellites were, and what their clocks said, at the time of transmission."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.catalog import SpecLike
from navmsg.determination.observations import Observations
from navmsg.dynamics.rotation import to_fixed
from navmsg.errors import NavmsgError
from navmsg.files.io import PathLike, as_paths
from navmsg.formats.observations.antex import SatelliteAntenna
from navmsg.formats.orbits.registry import read_orbits
from navmsg.formats.sources import read_orbits_or_sets
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.geo.earth_orientation import OrientationTable
from navmsg.geo.frames import unit
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.precise_sky import precise_sky
from navmsg.geo.series import centuries
from navmsg.geo.sky import body_position
from navmsg.geo.time import SECOND, format_time
from navmsg.receiver.evaluation import Held, choose_sets, propagate, usable_sets

Transmitter = Callable[[Ints], Track]
"""A satellite at those of some rising times that are known."""

_LONGEST_CODE = 1e9  # m
_LARGEST_CLOCK = 1.0  # s


def _from_sets(held: list[Held], times: Ints) -> Track:
    chosen = choose_sets(held, times)
    has_set = chosen >= 0
    return propagate(held, chosen[has_set], times[has_set])


def load_transmitters(
    gnss: Orbits | Iterable[PathLike] | PathLike,
    spec: SpecLike | None,
    approximate_time: int,
    eop: Sequence[PathLike] = (),
) -> dict[str, Transmitter]:
    """From orbits or from messages. Of those, a satellite is unknown while it is unhealthy."""
    if isinstance(gnss, Orbits):
        return _from_orbits(gnss)
    paths = as_paths(gnss)
    contents = [
        read_orbits_or_sets(path, spec, format_time(approximate_time), eop) for path in paths
    ]
    orbits = [content for content in contents if isinstance(content, Orbits)]
    messages = [content for content in contents if not isinstance(content, Orbits)]
    if orbits and messages:
        raise NavmsgError("give the GNSS either as orbits or as messages, not as both")
    if not orbits:
        by_satellite = usable_sets(chain.from_iterable(messages))
        return {name: partial(_from_sets, held) for name, held in by_satellite.items()}
    if len(orbits) == 1:
        return _from_orbits(orbits[0])
    return _from_orbits(read_orbits(paths, eop=eop))  # read together, to be joined


def _from_orbits(orbits: Orbits) -> dict[str, Transmitter]:
    return {name: track.at for name, track in orbits.items()}


def transmitter_states(
    observations: Observations, transmitters: dict[str, Transmitter]
) -> tuple[Floats, Floats]:
    """Positions, and clocks in metres with the relativistic term; NaN where either is unknown.

    The code gives the time of transmission by the satellite's clock, whatever the receiver's says.
    """
    positions = np.full((len(observations), 3), np.nan)
    clocks = np.full(len(observations), np.nan)
    is_plausible = np.abs(observations.code) < _LONGEST_CODE
    for name in transmitters.keys() & set(observations.satellites):
        rows = np.flatnonzero((observations.satellites == name) & is_plausible)
        clock_offsets = np.zeros(len(rows))  # s
        for _ in range(2):  # the first round finds the clock, which corrects the time
            delays = np.round((observations.code[rows] / SPEED_OF_LIGHT + clock_offsets) * SECOND)
            transmitted = observations.times[rows] - delays.astype(np.int64)
            times, in_order = np.unique(transmitted, return_index=True)
            track = transmitters[name](times)
            track = track[np.abs(track.clocks + track.relativity) < _LARGEST_CLOCK]
            rows = rows[in_order][np.isin(times, track.times)]
            clock_offsets = track.clocks + track.relativity
        positions[rows] = track.positions
        clocks[rows] = SPEED_OF_LIGHT * clock_offsets
    return positions, clocks


def antenna_offsets(
    observations: Observations,
    positions: Floats,
    antennas: list[SatelliteAntenna],
    orientation: OrientationTable,
) -> Floats:
    """Earth-fixed, from centres of mass to phase centres, under nominal yaw steering.

    The body's z points to the Earth and its x to the Sun's side. NaN where no antenna has offsets
    for that satellite, time and bands.
    """
    z_axis = unit(-positions)
    y_axis = unit(np.cross(z_axis, _earth_fixed_sun(observations.times, orientation) - positions))
    x_axis = np.cross(y_axis, z_axis)
    in_body = _body_offsets(observations, antennas)
    return np.einsum("nk,kni->ni", in_body, np.array([x_axis, y_axis, z_axis]))


def _body_offsets(observations: Observations, antennas: list[SatelliteAntenna]) -> Floats:
    """Of each row's combination of bands."""
    offsets = np.full((len(observations), 3), np.nan)
    for antenna in antennas:
        bands = observations.bands_of(antenna.satellite)
        if bands and bands.keys() <= antenna.offsets.keys():
            is_valid = (observations.times >= antenna.start) & (observations.times <= antenna.stop)
            offsets[is_valid & (observations.satellites == antenna.satellite)] = sum(
                factor * np.array(antenna.offsets[band]) for band, factor in bands.items()
            )
    return offsets


def _earth_fixed_sun(times: Ints, orientation: OrientationTable) -> Floats:
    epochs, epoch_of_row = np.unique(times, return_inverse=True)
    elapsed = (epochs - epochs[0]) / SECOND
    sky = precise_sky(int(epochs[0]), 0, elapsed[-1], orientation.at)
    inertial = body_position("sun", centuries(epochs))
    states = to_fixed(sky, elapsed, np.hstack([inertial, np.zeros_like(inertial)]))
    return states[epoch_of_row, :3]
