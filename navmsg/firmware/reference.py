"""What a receiver must compute from a set, by the Python side's user algorithm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.geo.constants import SPEED_OF_LIGHT
from navmsg.models.clock import clock_offsets
from navmsg.models.registry import MODELS


@dataclass(frozen=True)
class State:
    """The result of the protocol's request `state`."""

    position: Floats  # m, Earth-fixed
    velocity: Floats  # m/s
    clock: float  # s; NaN if the set has none
    relativity: float  # s

    @classmethod
    def from_numbers(cls, numbers: Sequence[float]) -> "State":
        x, y, z, vx, vy, vz, clock, relativity = numbers
        return cls(np.array([x, y, z]), np.array([vx, vy, vz]), clock, relativity)

    def numbers(self) -> Floats:
        """In the order of the reply."""
        return np.array([*self.position, *self.velocity, self.clock, self.relativity])


def half_validity(ephemeris: ParameterSet) -> float:
    """Half the span that the spec alone states, which is what the C applies. In seconds."""
    return ephemeris.values.get("validity", ephemeris.spec.validity_s) / 2


def stated_span(ephemeris: ParameterSet) -> tuple[float, float]:
    """The ends of that span, in seconds from the reference time."""
    half = half_validity(ephemeris)
    return (0.0, 2 * half) if ephemeris.spec.time.valid_from_reference else (-half, half)


def merged_values(sets: Sequence[ParameterSet]) -> dict[str, float]:
    """The SI values of a satellite's set, which stands last, and of those that it needs."""
    values = {"validity": float(sets[-1].spec.validity_s)}
    for parameter_set in sets:
        values.update(parameter_set.values)
    return values


def reference_state(
    spec: SpecData,
    values: Mapping[str, float],
    elapsed: float,
    constants: Mapping[str, float] | None = None,
) -> State:
    """So many seconds after the reference time, with the spec's constants or with others."""
    batch_of_one = {name: np.array([value]) for name, value in values.items()}
    which_set = np.zeros(1, np.int64)
    times = np.array([elapsed], float)
    model = MODELS[spec.model](spec.carriers, constants or spec.constants)
    with np.errstate(all="ignore"):
        (position,), (velocity,) = model.states(batch_of_one, which_set, times)
    (clock,) = clock_offsets(batch_of_one, which_set, times)
    relativity = -2 * position @ velocity / SPEED_OF_LIGHT**2  # IS-GPS-200, 20.3.3.3.3.1
    if model.clock_has_relativity:
        clock -= relativity
    return State(position, velocity, float(clock), float(relativity))
