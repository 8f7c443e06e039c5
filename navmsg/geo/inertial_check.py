"""Telling inertial positions from Earth-fixed ones by their acceleration."""

import math
from collections.abc import Mapping

import numpy as np

from navmsg.arrays import Floats, Ints, Mask
from navmsg.errors import NavmsgError
from navmsg.geo.constants import EARTH_GM
from navmsg.geo.frames import spin_velocity
from navmsg.geo.names import listed
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND

_PROBES = np.linspace(0, 1, 5)  # places along a track
_STENCIL = np.arange(5)  # samples under each probe's polynomial
_WANTED_ARC = 0.1  # rad of orbit between them: rounding of positions then hardly matters
_LONGEST_ARC = 0.8  # rad: beyond this the polynomial no longer gives the acceleration
_CLEARLY_SMALLER = 0.25  # a ratio of unexplained accelerations


def _probe_rows(track: Track) -> Ints:
    """The rows (probes, 5) of short stretches that are spread along the track."""
    last = len(track) - 1
    intervals = len(_STENCIL) - 1
    mean_step = int(track.times[last] - track.times[0]) / SECOND / last
    radius = max(math.hypot(*track.positions[0].tolist()), 1.0)
    mean_motion = math.sqrt(EARTH_GM / radius**3)
    wanted_stride = int(_WANTED_ARC / mean_motion / mean_step)
    stride = max(1, min(wanted_stride, last // intervals))
    starts = (_PROBES * (last - intervals * stride)).astype(np.int64)
    return starts[:, None] + stride * _STENCIL


def _is_inertial(times: Ints, positions: Floats) -> Mask:
    """For probes of times (..., 5) and positions (..., 5, 3).

    Earth-fixed motion has Coriolis and centrifugal accelerations besides gravity: about 1 m/s² in
    LEO and 0.2 m/s² in GEO, far more than all that the central term of gravity leaves out.
    """
    middle = len(_STENCIL) // 2
    elapsed = (times - times[..., middle, None]) / SECOND
    longest_step = np.diff(elapsed).max(axis=-1, keepdims=True)
    powers = (elapsed / longest_step)[..., None] ** _STENCIL
    coefficients = np.linalg.solve(powers, positions)
    position = positions[..., middle, :]
    velocity = coefficients[..., 1, :] / longest_step
    acceleration = 2 * coefficients[..., 2, :] / longest_step**2

    mean_motion_squared = EARTH_GM / np.linalg.norm(position, axis=-1, keepdims=True) ** 3
    # The acceleration that each frame leaves unexplained.
    if_inertial = acceleration + mean_motion_squared * position
    if_fixed = if_inertial + 2 * spin_velocity(velocity) + spin_velocity(spin_velocity(position))
    is_resolved = (np.sqrt(mean_motion_squared) * longest_step < _LONGEST_ARC)[..., 0]
    ratio = np.linalg.norm(if_inertial, axis=-1) / np.linalg.norm(if_fixed, axis=-1)
    return is_resolved & (ratio < _CLEARLY_SMALLER)


def inertial_satellites(tracks: Mapping[str, Track]) -> list[str]:
    """Those that move as in an inertial frame. Too few or too sparse samples cannot tell."""
    rows = {
        name: _probe_rows(track) for name, track in tracks.items() if len(track) >= len(_STENCIL)
    }
    if not rows:
        return []
    times = np.array([tracks[name].times[probes] for name, probes in rows.items()])
    positions = np.array([tracks[name].positions[probes] for name, probes in rows.items()])
    with np.errstate(all="ignore"):
        shares = _is_inertial(times, positions).mean(axis=1)
    return [name for name, share in zip(rows, shares, strict=True) if share > 0.5]


def describe_inertial(names: list[str]) -> str:
    return (
        f"the positions look inertial, not Earth-fixed, for {listed(names)}: they show no Coriolis"
        " or centrifugal acceleration; give Earth-fixed ones, or an OEM that names their frame"
    )


def refuse_inertial(orbits: Orbits) -> None:
    """Raise an error if most satellites move as in an inertial frame."""
    names = inertial_satellites(orbits)
    if len(names) > len(orbits) / 2:
        raise NavmsgError(f"{orbits.source}: {describe_inertial(names)}")
