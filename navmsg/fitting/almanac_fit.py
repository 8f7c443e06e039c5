"""An almanac's integers from a span of one satellite's orbit."""

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.layout import Field, SetLayout, UnfitValue
from navmsg.errors import FitError
from navmsg.fitting.quantiser.rounding import raw_within
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.geo.frames import spin_velocity, unit
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND
from navmsg.meanings.almanac import STATES, Earth
from navmsg.meanings.terms import Terms

_MOST_SAMPLES = 150
_FEWEST_SAMPLES = 8
_MOST_ITERATIONS = 40
_MOST_HALVINGS = 12
_LEAST_GAIN = 1e-4
_LEAST_SINGULAR_VALUE = 1e-7  # of the largest; the numerical partials are no better
# An almanac is refused if it errs by more than both of these.
_WORST_RMS_M = 100e3
_WORST_RMS_STEPS = 10  # of its coarsest field, so that a reduced almanac passes
_NUDGE_M = 10.0  # by which a term moves the satellite, for its partial derivative
# About the most that the daily terms of gravity bend an arc, as on Sentinel-6A and Swarm-A.
_BEND_OF_A_DAY_M = 500.0
_BEND_OF_HOURS_M = 1500.0
_HIGHEST_DRAG_M = 700e3  # above, drag bends it by less
_NEARLY_A_DAY_S = 20 * 3600
_TURNING = ("node0", "perigee", "m0", "u0")  # whole turns make no difference


def _osculating(position: Floats, velocity: Floats, t: float, earth: Earth) -> dict[str, float]:
    """Elements at the reference time, from an Earth-fixed state `t` seconds after it."""
    velocity = velocity + spin_velocity(position, earth.rate)
    momentum = np.cross(position, velocity)
    a = 1 / (2 / np.linalg.norm(position) - velocity @ velocity / earth.gm)
    eccentricity = np.cross(velocity, momentum) / earth.gm - unit(position)
    node = np.arctan2(momentum[0], -momentum[1])
    to_node = np.array([np.cos(node), np.sin(node), 0.0])
    plane = np.array([to_node, np.cross(unit(momentum), to_node)])
    (ex, ey), (x, y) = plane @ eccentricity, plane @ position
    e, perigee = np.hypot(ex, ey), np.arctan2(ey, ex)
    if not e < 1:
        raise FitError("the orbit is no ellipse")
    anomaly = np.arctan2(y, x) - perigee
    E = np.arctan2(np.sqrt(1 - e * e) * np.sin(anomaly), e + np.cos(anomaly))
    return {
        "a": a,
        "sqrt_a": np.sqrt(a),
        "e": e,
        "ex": ex,
        "ey": ey,
        "perigee": perigee,
        "i0": np.arccos(unit(momentum)[2]),
        "node0": node + earth.rate * t,
        "u0": perigee + E - e * np.sin(E) - np.sqrt(earth.gm / a**3) * t,
    }


class AlmanacFit:
    """Gauss-Newton on the positions. The coarsest term is rounded first, and the rest refitted.

    unsent: what the spec adds to each parameter's field, and "time_of_week" of the reference time.
    """

    def __init__(
        self, layout: SetLayout, unsent: Terms, earth: Earth, track: Track, reference: int
    ) -> None:
        if len(track) < _FEWEST_SAMPLES:
            raise FitError("too few samples")
        self._meaning = str(layout.kind.meaning)
        self._unsent, self._earth = unsent, earth
        self._fields: dict[str, Field] = {
            name: field
            for name, field in layout.carriers.items()
            if name in unsent and name != "time_of_week"
        }
        spread = np.unique(np.linspace(0, len(track) - 1, _MOST_SAMPLES).round().astype(int))
        self._t = (track.times[spread] - reference) / SECOND
        self._positions = track.positions[spread]
        self._terms = self._first_guess(track, reference)
        self._misfits: list[str] = []

    def _first_guess(self, track: Track, reference: int) -> dict[str, float]:
        known = track.at(track.times[np.argsort(np.abs(track.times - reference))[:_MOST_SAMPLES]])
        known = known[np.isfinite(known.velocities).all(axis=1)]
        if len(known) == 0:
            raise FitError("too few samples in a row")
        t = (known.times[0] - reference) / SECOND
        elements = _osculating(known.positions[0], known.velocities[0], t, self._earth)
        terms = {**self._unsent, **{n: elements[n] for n in self._fields if n in elements}}
        if "m0" in terms:
            terms["m0"] = elements["u0"] - terms["perigee"]
            terms["node0"] += self._earth.rate * terms["time_of_week"]
        return terms

    def _misses(self, terms: Terms) -> Floats:
        """In m, all components in one row."""
        with np.errstate(all="ignore"):
            positions, _ = STATES[self._meaning](terms, self._earth, self._t)
        return np.nan_to_num(positions - self._positions, nan=1e9).ravel()

    def _metres_per_unit(self, name: str) -> float:
        """How far a term moves the satellite, in RMS."""
        step = self._fields[name].step
        moved = self._misses(self._terms | {name: self._terms[name] + step})
        return float(np.std(moved - self._misses(self._terms)) / abs(step))

    def _adjust(self, nudges: dict[str, float]) -> None:
        """Fit these terms. Each is given with the change that moves the satellite a little."""
        for _ in range(_MOST_ITERATIONS):
            misses = self._misses(self._terms)
            nudged = (self._terms | {name: self._terms[name] + by} for name, by in nudges.items())
            partials = np.column_stack([self._misses(terms) - misses for terms in nudged])
            step, *_ = np.linalg.lstsq(partials, -misses, rcond=_LEAST_SINGULAR_VALUE)
            gain = self._move(dict(zip(nudges, step * list(nudges.values()), strict=True)), misses)
            if gain < _LEAST_GAIN:
                break
        if self._terms.get("e", 0) < 0 and {"e", "perigee", "m0"} <= nudges.keys():
            self._terms["e"] *= -1  # the same ellipse, from its other end
            self._terms["perigee"] += np.pi
            self._terms["m0"] -= np.pi

    def _move(self, step: Terms, misses: Floats) -> float:
        """Take the step, halved until it helps. Returns the share of the error that it removes."""
        before = np.linalg.norm(misses)
        for share in 0.5 ** np.arange(_MOST_HALVINGS):
            moved = self._terms | {n: self._terms[n] + share * by for n, by in step.items()}
            after = np.linalg.norm(self._misses(moved))
            if after < before:
                self._terms = moved
                return float(1 - after / before)
        return 0.0

    def _round(self, name: str) -> int:
        """A term beyond its field is held at the end, and the others make up for it if they can."""
        field = self._fields[name]
        value = self._terms[name] - self._unsent[name]
        if name in _TURNING:
            value = field.nearest_turn(value)
        try:
            raw = field.nearest_raw(value)
        except UnfitValue as error:
            self._misfits.append(str(error))
            raw = raw_within(field, value)
        self._terms[name] = field.to_value(raw) + self._unsent[name]
        return raw

    def _shows_drag(self) -> bool:
        """Whether the satellite speeds up by more than the gravity that no almanac has explains."""
        length = self._t[-1] - self._t[0]
        radius = np.linalg.norm(self._positions[0])
        if radius > EARTH_RADIUS + _HIGHEST_DRAG_M:
            return False
        bend = radius * (self._terms["n_dot"] - self._unsent["n_dot"]) * length**2 / 8
        return bool(bend > (_BEND_OF_A_DAY_M if length > _NEARLY_A_DAY_S else _BEND_OF_HOURS_M))

    def solve(self, to_predict: bool = False) -> dict[str, int]:
        """The integers by field. Raises FitError if they describe the orbit too poorly.

        to_predict: send n_dot only if the arc shows it plainly, since a false one grows with t².
        """
        effects = {name: max(self._metres_per_unit(name), 1e-9) for name in self._fields}
        if "perigee" in effects:  # as large as that of m0, however round the orbit
            effects["perigee"] = effects["m0"]
        nudges = {name: _NUDGE_M / effect for name, effect in effects.items()}
        steps_m = {name: effect * abs(self._fields[name].step) for name, effect in effects.items()}
        raw = {}
        if to_predict and "n_dot" in nudges:
            self._adjust(nudges)
            if not self._shows_drag():
                self._terms["n_dot"] = self._unsent["n_dot"]
                raw[self._fields["n_dot"].name] = self._round("n_dot")
                del nudges["n_dot"]
        for name in sorted(nudges, key=steps_m.__getitem__, reverse=True):
            self._adjust(nudges)
            raw[self._fields[name].name] = self._round(name)
            del nudges[name]
        rms = np.sqrt(3 * np.mean(self._misses(self._terms) ** 2))
        if rms > max(_WORST_RMS_M, _WORST_RMS_STEPS * max(steps_m.values())):
            raise FitError(next(iter(self._misfits), f"it would err by {rms / 1e3:.0f} km"))
        return raw


def clock_raw(layout: SetLayout, track: Track, reference: int) -> dict[str, int] | None:
    """The integers of a line through the clocks; None if there is none. Raises UnfitValue."""
    track = track[np.isfinite(track.clocks)]
    if len(track) < 2:
        return None
    t = (track.times - reference) / SECOND
    raw, drift = {}, 0.0
    if field := layout.carriers.get("af1"):
        raw[field.name] = field.nearest_raw(np.polyfit(t, track.clocks, 1)[0])
        drift = field.to_value(raw[field.name])
    field = layout.carriers["af0"]
    raw[field.name] = field.nearest_raw(float(np.median(track.clocks - drift * t)))
    return raw
