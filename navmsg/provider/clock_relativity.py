"""Whether input clocks hold the periodic relativistic term −2 r·v/c².

Inside navmsg they never do, since a receiver adds the term. One that does has it taken out at
the door, or the receiver would count it twice.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats
from navmsg.errors import NavmsgError, warn
from navmsg.geo.constants import EARTH_GM, EARTH_RADIUS, SPEED_OF_LIGHT
from navmsg.geo.interpolation import polynomial_at_zero
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND
from navmsg.groups import robust_sigma

REMOVED = "removed"
INCLUDED = "included"
CLOCK_RELATIVITY = (REMOVED, INCLUDED)

_J2 = 1.08263e-3
_POINTS = 6  # of the polynomial that gives a missing radial velocity
_LONGEST_STENCIL = 1.7  # rad of the orbit, over which that polynomial holds

_SPACING = np.pi / 4  # rad of the orbit, between the samples in which the term is sought
_FEWEST_SAMPLES = 14
_OUTLIER_SIGMAS = 5.0
_PLAIN_TERM = 1e-9  # s: heat alone can give a clock a smaller period of one revolution
_PLAIN_SHARE = 0.2  # a share is plainly 0 or 1 if it, and its sigma, are within this


class Share(NamedTuple):
    """How much of the periodic term a clock holds: 0 for none, and 1 for all."""

    value: float
    sigma: float
    amplitude: float  # s, of the part of the term that tells

    def is_plainly(self, value: float) -> bool:
        is_near = max(abs(self.value - value), self.sigma) < _PLAIN_SHARE
        return is_near and self.amplitude > _PLAIN_TERM


def in_navmsg_convention(orbits: Orbits, clock_relativity: str) -> Orbits:
    """The orbits with clocks that lack the periodic term.

    There is a warning if a clock plainly contradicts `clock_relativity`, which holds all the same.
    """
    if clock_relativity not in CLOCK_RELATIVITY:
        raise NavmsgError(
            f"clock_relativity must be '{REMOVED}' or '{INCLUDED}', not {clock_relativity!r}"
        )
    _warn_of_contradiction(orbits, clock_relativity)
    if clock_relativity == REMOVED:
        return orbits
    tracks = {
        name: replace(track, clocks=track.clocks - _periodic_term(track))
        for name, track in orbits.items()
    }
    lost = {
        name: np.isfinite(orbits[name].clocks).sum() - np.isfinite(track.clocks).sum()
        for name, track in tracks.items()
    }
    if names := [name for name, count in lost.items() if count]:
        warn(
            f"{orbits.source}: {sum(lost.values())} clock samples of {', '.join(names)} are left"
            " out: their relativistic term needs a velocity, or closer positions before them"
        )
    return Orbits(tracks, orbits.source)


def basis_of_clocks(clock_relativity: str) -> str:
    """A sentence for a report."""
    if clock_relativity == INCLUDED:
        taken = "hold the periodic relativistic term, so it is taken out"
    else:
        taken = "lack the periodic relativistic term"
    return f"Input clocks are taken to {taken}; a receiver adds it. Its J2 part stays in the clock."


def j2_term(track: Track) -> Floats:
    """In s, what the Earth's flattening adds to a clock beyond −2 r·v/c², on a near-circular orbit.

    It is −(3/2) J2 R² n sin²i sin 2u / c², written with z = r sin i sin u.
    """
    z, z_rate = track.positions[:, 2], track.velocities[:, 2]
    radii_squared = np.sum(track.positions**2, axis=1)
    return -3 * _J2 * EARTH_RADIUS**2 * z * z_rate / (radii_squared * SPEED_OF_LIGHT**2)


def share_of_term(track: Track) -> Share | None:
    """By a regression of the clock's curvature on that of the term; None with too few samples.

    The drift and the size of the J2 term are left free, since products differ in both.
    """
    times = track.times[np.isfinite(track.clocks)]
    if len(times) < _FEWEST_SAMPLES:
        return None
    spacing = _SPACING / np.median(_circular_motions(track)) * SECOND
    _, rows = np.unique((times - times[0]) // spacing, return_index=True)
    spaced = track.at(times[rows])
    spaced = spaced[np.isfinite(spaced.relativity + spaced.clocks)]
    if len(spaced) < _FEWEST_SAMPLES:
        return None
    angles = _SPACING * (spaced.times - times[0]) / spacing
    columns = np.column_stack([spaced.clocks, spaced.relativity, j2_term(spaced)])
    rates = np.diff(columns, axis=0) / np.diff(angles)[:, None]
    curvatures = 2 * np.diff(rates, axis=0) / (angles[2:] - angles[:-2])[:, None]
    clock, term, j2 = curvatures.T

    # Steps and wild samples are left out. The term's own size keeps its peaks from being so too.
    centred = clock - np.median(clock)
    kept = abs(centred) <= _OUTLIER_SIGMAS * robust_sigma(centred) + 2 * abs(term).max()
    free = np.column_stack([j2 / _PLAIN_TERM, np.ones(len(j2))])[kept]
    both = np.column_stack([clock, term])[kept]
    clock, term = (both - free @ np.linalg.lstsq(free, both, rcond=None)[0]).T
    if not term @ term > 0:
        return None
    value = clock @ term / (term @ term)
    variance = np.sum((clock - value * term) ** 2) / (len(clock) - 3) / (term @ term)
    # The curvature of noise is stronger at one cycle a revolution than at the others if the
    # frequency wanders, and a clock's own periods add to it: hence twice the formal sigma.
    return Share(float(value), 2 * float(variance) ** 0.5, float(2 * np.mean(term**2)) ** 0.5)


def _warn_of_contradiction(orbits: Orbits, stated: str) -> None:
    other, its_share, seem, harm = {
        REMOVED: (INCLUDED, 1.0, "hold", "a receiver would count it twice"),
        INCLUDED: (REMOVED, 0.0, "lack", "a receiver would be left without it"),
    }[stated]
    shares = {name: share_of_term(track) for name, track in orbits.items()}
    if names := [name for name, share in shares.items() if share and share.is_plainly(its_share)]:
        warn(
            f"{orbits.source}: the clocks of {', '.join(names)} seem to {seem} the periodic"
            f" relativistic term, so {harm}; if they do, give --clock-relativity {other}"
            f" (clock_relativity='{other}')"
        )


def _circular_motions(track: Track) -> Floats:
    """In rad/s, of a circular orbit through each position."""
    radii = np.maximum(np.linalg.norm(track.positions, axis=1), EARTH_RADIUS)
    return np.sqrt(EARTH_GM / radii**3)


def _periodic_term(track: Track) -> Floats:
    """In s. Without a velocity it comes from earlier positions, so that a prediction stays causal.

    Only the track's first samples, which have none before them, use the next few instead.
    """
    term = track.relativity
    rows = np.flatnonzero(np.isnan(term))
    if len(track) < _POINTS or not len(rows):
        return term
    stencils = np.maximum(rows - _POINTS + 1, 0) + np.arange(_POINTS)[:, None]
    nodes = (track.times[stencils] - track.times[rows]) / SECOND
    radii_squared = np.sum(track.positions**2, axis=1)
    _, rates = polynomial_at_zero(nodes, radii_squared[stencils][..., None])  # 2 r·v
    is_close = (nodes[-1] - nodes[0]) * _circular_motions(track)[rows] < _LONGEST_STENCIL
    term[rows] = np.where(is_close, -rates[:, 0] / SPEED_OF_LIGHT**2, np.nan)
    return term
