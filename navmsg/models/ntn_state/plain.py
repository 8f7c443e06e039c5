"""The user algorithm of the `ntn-state` model, line by line."""

from navmsg.models.base import STATE
from navmsg.models.glonass import plain as glonass
from navmsg.models.plain_math import Note, Numbers, State, ignore


def state(values: Numbers, constants: Numbers, t: float, note: Note = ignore) -> State:
    """Earth-fixed, `t` seconds after the epoch: the central force and J2, and nothing else."""
    return glonass.state({name: values[name] for name in STATE}, constants, t, note)


TRACED = state
