"""Cases for the user algorithm over all that a spec's fields hold: any orbit, and each term."""

import math
from collections.abc import Iterator, Mapping

from navmsg.codec.layout import Field
from navmsg.codec.spec import Spec
from navmsg.firmware.cases import REJECT, Case
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.reference import merged_values, stated_span
from navmsg.firmware.samples import EQUINOX, sample_sets, scatter
from navmsg.firmware.state_cases import case_in_orbit, state_case
from navmsg.geo.constants import EARTH_GM, EARTH_RATE
from navmsg.models.base import STATE
from navmsg.models.registry import MODELS

ORBITS = 16
SHORT_INTERVAL_S = 7200.0
"""Most cases stay within this, so that an integration is quick."""

_SECTORS = 8
_LARGE_TERM_TRIALS = 6
_SHARES_OF_SHAPE = (1.0, 0.7, 1.0, 0.02)  # of the range of an eccentricity or the like
_SHARES_OF_CHANGE = (1.0, 0.5, 0.25, 0.05)  # tried in turn, until the state is one of an orbit
_WIDEST_SELECTOR = 4  # bits


def _is_selector(field: Field, unit: str) -> bool:
    """Whether it chooses among a few ways to compute, and is no quantity."""
    return unit == "1" and field.step == 1 and field.bits <= _WIDEST_SELECTOR


def _share_of_turn(name: str, orbit: int) -> float:
    """From 0 to 1. In eight orbits each angle visits every eighth, in an order of its own."""
    sectors = sorted(range(_SECTORS), key=lambda k: scatter(k, name, orbit // _SECTORS, k))
    return (sectors[orbit % _SECTORS] + scatter(name, orbit)) / _SECTORS


def varied_elements(
    carriers: Mapping[str, Field], units: Mapping[str, str], orbit: int
) -> dict[str, float]:
    """SI values for the angles and the pure numbers, such as e, of one of `ORBITS` orbits."""
    values = {}
    for name, unit in units.items():
        if name not in carriers or _is_selector(carriers[name], unit):
            continue
        low, high = carriers[name].range
        if unit == "rad" and high - low > 1:
            values[name] = low + _share_of_turn(name, orbit) * (high - low)
        elif unit == "1":
            end = low if low < 0 and _share_of_turn(name, orbit) < 0.5 else high
            values[name] = _SHARES_OF_SHAPE[orbit % len(_SHARES_OF_SHAPE)] * end
    return values


def _varied_state(radius: float, orbit: int) -> dict[str, float]:
    """The Earth-fixed state of a nearly circular orbit, in any plane and either direction."""
    node, u = (math.tau * _share_of_turn(name, orbit) for name in ("node", "u"))
    inclination = math.pi * _share_of_turn("inclination", orbit)

    def direction(angle: float) -> list[float]:
        along_node, across = math.cos(angle), math.sin(angle) * math.cos(inclination)
        return [
            along_node * math.cos(node) - across * math.sin(node),
            along_node * math.sin(node) + across * math.cos(node),
            math.sin(angle) * math.sin(inclination),
        ]

    speed = math.sqrt(EARTH_GM / radius)
    climb = 0.02 * (scatter("climb", orbit) - 0.5)  # rad
    x, y, z = (radius * share for share in direction(u))
    vx, vy, vz = (speed * share for share in direction(u + math.pi / 2 - climb))
    state = (x, y, z, vx + EARTH_RATE * y, vy - EARTH_RATE * x, vz)
    # Rounded, so that the last digit of a sine does not change the bits.
    return {name: round(value, 2) for name, value in zip(STATE, state, strict=True)}


class _Cases:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        sets = sample_sets(spec)
        self._usual = merged_values(sets)
        first, last = stated_span(sets[-1])
        self._ends_s = (max(first, -SHORT_INTERVAL_S), min(last, SHORT_INTERVAL_S))
        model = MODELS[spec.model]
        self._units = dict(model.units)
        self._fields = {name: spec.carriers[name] for name in model.units if name in spec.carriers}
        for kind in model.needs:
            self._units |= kind.parameters
            carriers = spec.layouts[kind.name].carriers
            self._fields |= {name: carriers[name] for name in kind.parameters if name in carriers}

    def all(self) -> Iterator[Case]:
        yield from self._orbit_cases()
        yield from self._large_term_cases()
        for name, field in self._fields.items():
            if _is_selector(field, self._units[name]):
                yield from self._selector_cases(name, field)
            else:
                yield from self._term_cases(name, field)

    def _time(self, share: float) -> float:
        first, last = self._ends_s
        return round(first + share * (last - first), 3)

    def _towards(
        self, requirement: str, name: str, goal: Mapping[str, float], elapsed: float, seed: int = 0
    ) -> Iterator[Case]:
        """One case, with values as near to the goal as still make an orbit."""
        for share in _SHARES_OF_CHANGE:
            usual = self._usual
            changes = {key: usual[key] + share * (goal[key] - usual[key]) for key in goal}
            sets = sample_sets(self._spec, EQUINOX, seed, sent=None, **changes)
            if case := case_in_orbit(requirement, name, sets, elapsed):
                yield case
                return

    def _orbit_cases(self) -> Iterator[Case]:
        for orbit in range(ORBITS):
            goal = varied_elements(self._fields, MODELS[self._spec.model].units, orbit)
            if self._fields.keys() >= set(STATE):
                goal |= _varied_state(math.hypot(*(self._usual[axis] for axis in "xyz")), orbit)
            elapsed = self._time(_share_of_turn("time", orbit))
            yield from self._towards("orbits", f"orbit {orbit + 1}", goal, elapsed, seed=orbit)

    def _range(self, name: str) -> tuple[float, float]:
        """The field's, unless the model says that less is realistic."""
        low, high = self._fields[name].range
        middle, limit = (low + high) / 2, folder_of(self._spec).sample_limits.get(name, math.inf)
        return max(low, middle - limit), min(high, middle + limit)

    def _large_term_cases(self) -> Iterator[Case]:
        """All terms at once, with many significant bits, which single precision would lose."""
        typical = {*folder_of(self._spec).typical_values(self._spec), *STATE}
        terms = [name for name in self._fields if name not in typical and self._units[name] != "1"]
        for trial in range(_LARGE_TERM_TRIALS if terms else 0):
            goal = {}
            for name in terms:
                low, high = self._range(name)
                inset = 0.1 * scatter(name, "inset", trial) * (high - low)
                goal[name] = low + inset if scatter(trial, name, trial) < 0.5 else high - inset
            name = f"all terms are large, set {trial + 1}"
            yield from self._towards("terms", name, goal, self._time(trial % 2))

    def _term_cases(self, name: str, field: Field) -> Iterator[Case]:
        """At the ends of the span, where rates count most."""
        lowest, highest = self._range(name)
        yield from self._towards("terms", f"{field.name} is low", {name: lowest}, self._time(0.04))
        yield from self._towards("terms", f"{field.name} is high", {name: highest}, self._time(1))

    def _selector_cases(self, name: str, field: Field) -> Iterator[Case]:
        """Of the values that give no orbit, only the first and the last."""
        low, high = field.raw_range
        refusals = []
        for raw in range(low, high + 1):
            sets = sample_sets(
                self._spec, EQUINOX, seed=0, sent=None, **{name: field.to_value(raw)}
            )
            case = state_case("terms", f"{field.name} = {raw}", sets, self._time(0.85))
            if case.reply == REJECT:
                refusals.append(case)
            else:
                yield case
        yield from refusals[:1] + refusals[-1:]


def orbit_cases(spec: Spec) -> Iterator[Case]:
    return _Cases(spec).all()
