"""Orbits with errors of known size and direction."""

from dataclasses import replace

import brahe
import numpy as np

from tests.closed_forms import C, earth_fixed


def displaced(orbit, seconds, radial, along, cross, clock):
    """The orbit's track, moved by metres along brahe's RTN axes, and with its clock ahead."""
    states = np.hstack(orbit.state(seconds))
    track = orbit.track(seconds)
    sizes = np.column_stack([np.broadcast_to(size, len(track)) for size in (radial, along, cross)])
    shifts = np.einsum("nij,nj->ni", brahe.rotation_rtn_to_eci(states), sizes)
    return replace(
        track,
        positions=track.positions + earth_fixed(shifts, seconds),
        clocks=track.clocks + clock / C,
    )
