"""Where the GNSS satellites were, and what their clocks said, when they sent a signal."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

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

Sender = Callable[[Ints], Track]
"""A satellite at those of some rising times that are known."""


def _from_sets(held: list[Held], times: Ints) -> Track:
    chosen = choose_sets(held, times)
    return propagate(held, chosen[chosen >= 0], times[chosen >= 0])


def load_senders(
    gnss: Orbits | Iterable[PathLike] | PathLike,
    spec: SpecLike | None,
    near: int,
    eop: Sequence[PathLike] = (),
) -> dict[str, Sender]:
    """From orbits or from messages. Of those, a satellite is unknown while it is unhealthy."""
    if not isinstance(gnss, Orbits):
        paths = as_paths(gnss)
        read = [read_orbits_or_sets(path, spec, format_time(near), eop) for path in paths]
        streams = [part for part in read if not isinstance(part, Orbits)]
        if len(streams) == len(read):
            groups = usable_sets(one for part in streams for one in part)
            return {name: partial(_from_sets, held) for name, held in groups.items()}
        if streams:
            raise NavmsgError("give the GNSS either as orbits or as messages, not as both")
        only = read[0]
        gnss = only if len(read) == 1 and isinstance(only, Orbits) else read_orbits(paths, eop=eop)
    return {name: track.at for name, track in gnss.items()}


def sender_states(observations: Observations, senders: dict[str, Sender]) -> tuple[Floats, Floats]:
    """Positions, and clocks in metres with the relativistic term; NaN where either is unknown.

    The code gives the time of sending by the satellite's clock, whatever the receiver's says.
    """
    positions, clocks = np.full((len(observations), 3), np.nan), np.full(len(observations), np.nan)
    for name in senders.keys() & set(observations.satellites):
        rows = np.flatnonzero((observations.satellites == name) & (np.abs(observations.code) < 1e9))
        offsets = np.zeros(len(rows))
        for _ in range(2):
            flight = np.round((observations.code[rows] / SPEED_OF_LIGHT + offsets) * SECOND)
            times, first = np.unique(
                observations.times[rows] - flight.astype(np.int64), return_index=True
            )
            track = senders[name](times)
            track = track[np.abs(track.clocks + track.relativity) < 1]
            rows, offsets = (
                rows[first][np.isin(times, track.times)],
                track.clocks + track.relativity,
            )
        positions[rows], clocks[rows] = track.positions, SPEED_OF_LIGHT * offsets
    return positions, clocks


def antenna_shifts(
    observations: Observations,
    positions: Floats,
    antennas: list[SatelliteAntenna],
    orientation: OrientationTable,
) -> Floats:
    """From centres of mass to antennas, with z to the Earth and x on the Sun's side.

    NaN where no antenna has offsets for that satellite, time and bands.
    """
    offsets, times = np.full((len(observations), 3), np.nan), observations.times
    for antenna in antennas:
        bands = observations.bands_of(antenna.satellite)
        if bands and bands.keys() <= antenna.offsets.keys():
            rows = (times >= antenna.start) & (times <= antenna.stop)
            offsets[rows & (observations.satellites == antenna.satellite)] = sum(
                factor * np.array(antenna.offsets[band]) for band, factor in bands.items()
            )
    epochs, epoch = np.unique(times, return_inverse=True)
    elapsed = (epochs - epochs[0]) / SECOND
    sky = precise_sky(int(epochs[0]), 0, elapsed[-1], orientation.at)
    sun = to_fixed(sky, elapsed, np.pad(body_position("sun", centuries(epochs)), ((0, 0), (0, 3))))
    z = unit(-positions)
    y = unit(np.cross(z, sun[epoch, :3] - positions))
    return np.einsum("nk,kni->ni", offsets, np.array([np.cross(y, z), y, z]))
