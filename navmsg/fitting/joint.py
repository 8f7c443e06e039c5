"""The joint quantiser: all the integers of a set chosen together, for the least SISRE.

On a short arc the parameters are nearly dependent, so one's rounding error can be cancelled by the
others. The receiver needs no change.
"""

import math
from collections.abc import Mapping

import numpy as np

from navmsg.arrays import Floats
from navmsg.codec.layout import Field, round_half_away
from navmsg.fitting.lattice import closest_integers
from navmsg.fitting.least_squares import Samples, Weighting, jacobian, window_sisre
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel

SEARCH_STEPS = 1500
_LINEAR_ERROR = 0.002  # m that a move along a weak direction may bend away from the straight
_ATTEMPTS = 5
_ACCEPTED = 1.5  # times the promised error, in the square
_TIGHTER = 3.0


class Metric:
    """What a change of the parameters costs in each window of a batch, near the float solution."""

    def __init__(self, model: ShortArcModel, samples: Samples, values: Values) -> None:
        weighting, names = Weighting(samples), model.parameters
        line = model.linearise(samples.named(model.to_unknowns(values)), samples.elapsed)
        self.position = line.position
        by_unknown = np.asarray(np.linalg.qr(jacobian(model, line, weighting), mode="r"))
        chain = np.tile(
            np.diag([1.0 * (n not in model.replaced) for n in names]), (len(samples), 1, 1)
        )
        for (unknown, name), partial in model.unknown_partials(values).items():
            chain[:, model.unknowns.index(unknown), names.index(name)] = partial
        self._design = by_unknown @ chain
        self.leverage = np.linalg.norm(self._design, axis=1)
        """The SISRE that a unit of each parameter alone causes (sets, n)."""

        # A move of d along a curve of radius R leaves the straight by d²/2R. A pull towards the
        # float solution keeps moves that short, so that one linearisation is enough.
        radius = np.linalg.norm(samples.positions[:, :1], axis=2)
        self.pull = self.leverage * np.sqrt(_LINEAR_ERROR / radius) * model.curved
        for name, (metres, bend) in model.bend_radii(values).items():
            self.pull[:, names.index(name)] = metres * np.sqrt(_LINEAR_ERROR / bend)

    def triangles(self, pull: Floats, sets: slice | np.ndarray = slice(None)) -> Floats:
        stacked = np.concatenate(
            [self._design[sets], pull[:, None] * np.eye(pull.shape[1])], axis=1
        )
        return np.asarray(np.linalg.qr(stacked, mode="r"))


def quantise_jointly(
    model: ShortArcModel, fields: Mapping[str, Field], samples: Samples, values: Values
) -> dict[str, Floats]:
    """Values on the fields' grids for floats that are in range: never worse than rounding them."""
    carriers = [fields[name] for name in model.parameters]
    turning = np.array([name in model.angles for name in model.parameters])
    steps = np.array([field.step for field in carriers])
    low, high = np.array([field.raw_range for field in carriers], dtype=float).T

    def as_values(raw: Floats, sets: np.ndarray) -> dict[str, Floats]:
        found = {
            n: f.to_value(k) for n, f, k in zip(model.parameters, carriers, raw.T, strict=True)
        }
        return found | {"time_of_week": values["time_of_week"][sets]}

    def positions(raw: Floats, sets: np.ndarray) -> Floats:
        part = samples[sets]
        return model.positions(part.named(model.to_unknowns(as_values(raw, sets))), part.elapsed)

    reals = np.column_stack(
        [
            field.to_steps(
                field.nearest_turn(values[name]) if name in model.angles else values[name]
            )
            for name, field in zip(model.parameters, carriers, strict=True)
        ]
    )
    # Only a field of exactly one turn can be left at one end and entered at the other.
    wraps = turning & (np.abs((high - low + 1) * steps - math.tau) < 1e-13)
    metric, sets = Metric(model, samples, values), np.arange(len(samples))
    best = round_half_away(reals)
    least = window_sisre(samples, positions(best, sets))
    pull, inwards = metric.pull.copy(), np.zeros_like(reals)
    for _ in range(_ATTEMPTS):
        triangles = metric.triangles(pull[sets], sets) * steps
        aim = reals[sets]
        if inwards.any():  # where the pulls settle, the other parameters making up for them
            force = ((pull[sets] * steps) ** 2 * inwards[sets])[..., None]
            aim = aim + np.linalg.solve(triangles, np.linalg.solve(triangles.mT, force))[..., 0]
        raw, promised, _ = closest_integers(triangles, aim, SEARCH_STEPS)
        kept = np.where(wraps, (raw - low) % (high - low + 1) + low, raw)
        beyond = kept - kept.clip(low, high)
        inside = ~beyond.any(axis=1)
        found = positions(kept, sets)
        sisre = window_sisre(samples[sets], found)
        better = inside & (sisre < least[sets])
        best[sets[better]], least[sets[better]] = kept[better], sisre[better]

        # Try again where the answer left a field, or the linear range.
        moved = np.sum(Weighting(samples[sets])(found - metric.position[:, sets]) ** 2, axis=(0, 2))
        bent = moved > _ACCEPTED * promised + (0.1 * _LINEAR_ERROR) ** 2
        pull[sets[bent & inside]] *= _TIGHTER
        wander = np.abs(raw - aim) * steps + steps
        held = np.maximum(_TIGHTER * pull[sets], np.sqrt(promised)[:, None] / wander)
        pull[sets] = np.where(beyond != 0, held, pull[sets])
        inwards[sets] -= np.sign(beyond) * wander / steps / _TIGHTER
        sets = sets[bent | ~inside]
        if len(sets) == 0:
            break
    return as_values(best, np.arange(len(samples)))


def quantise_polynomial(
    fields: Mapping[str, Field], powers: list[int], half: float, values: Values
) -> Values:
    """The same for a polynomial, such as the clock's, over ±half seconds."""
    steps = np.array([field.step for field in fields.values()])
    design = np.linspace(-half, half, 21)[:, None] ** np.array(powers) * steps
    triangle = np.asarray(np.linalg.qr(design, mode="r"))
    reals = np.column_stack([field.to_steps(values[name]) for name, field in fields.items()])
    raw, _, _ = closest_integers(np.tile(triangle, (len(reals), 1, 1)), reals, SEARCH_STEPS)
    low, high = np.array([field.raw_range for field in fields.values()]).T
    raw = np.where(((raw >= low) & (raw <= high)).all(axis=1, keepdims=True), raw, reals)
    return {name: field.to_value(k) for (name, field), k in zip(fields.items(), raw.T, strict=True)}
