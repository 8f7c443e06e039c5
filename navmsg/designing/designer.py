"""Layouts for a model, and what each costs in SISRE. A layout is the bits of every field."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.layout import MAX_DATA_BITS, Field
from navmsg.designing.field_ranges import field_for, needed_range
from navmsg.designing.survey import Batch
from navmsg.fitting.least_squares import window_sisre
from navmsg.fitting.quantiser.joint import quantise_jointly
from navmsg.fitting.quantiser.lattice import ROUNDING_VARIANCE_DIVISOR, babai_mean_square
from navmsg.fitting.quantiser.linearised_fit import LinearisedFit
from navmsg.models.base import Values
from navmsg.models.short_arc import ShortArcModel

MIN_BITS = 2
_LATTICE_WINDOWS = 64  # whose lattices predict a layout's error
_SCORED_WINDOWS = 600  # that are quantised to measure it

# A poor window errs by more than both of these, which are half of what `fit` would drop.
_POOR_RATIO = 2.5  # of the window's usual SISRE
_POOR_FLOOR = 0.03  # m
_POOR_WINDOWS_ADDED = 8  # to the lattices in each round
_COST_AT_EDGE = 3  # of their prior on the ranges, in units of the RMS quantisation error

_FIRST_LSB_EFFECT = 1.0  # m of SISRE that one LSB of each field causes, in the first layout tried
_FINEST_LSB_EFFECT = 1e-9  # m, in the last
_NO_EFFECT = 1e-30  # keeps the logarithm finite for a parameter that moves nothing
_REMEASURED = 2  # of the finest fields, and of the cheapest, before each bit is dropped
_EVENNESS = 0.01  # among equally cheap bits, drop that of the finest field
_FORGETTING = 0.99  # of a field's cost with each bit, so that one found dear is tried again

_SHARE_BITS = 2  # added to a field to find its share of the error
_SMALLEST_SHARE = 1e-9


def _thinned(batches: Sequence[Batch], total: int) -> list[Batch]:
    """About `total` windows, evenly from the batches."""
    chosen = batches[:: len(batches) // total + 1]
    return [batch[:: max(len(batch) * len(chosen) // total, 1)] for batch in chosen]


def _rms(parts: list[Floats]) -> float:
    return math.sqrt(np.mean(np.concatenate(parts) ** 2))


def _with_bits_added(bits: Ints, field: int, added: int) -> Ints:
    changed = bits.copy()
    changed[field] += added
    return changed


class Designer:
    """The ranges hold all the batches, and those of the first window length set the steps.

    `joint` says whether the provider will use the joint quantiser. `probes` are closely spaced
    windows of the same orbits, in which poor windows are looked for. With `power_of_two`, every
    step is one.
    """

    def __init__(
        self,
        model: ShortArcModel,
        batches: Sequence[Batch],
        margin: float,
        joint: bool,
        probes: Sequence[Batch] = (),
        power_of_two: bool = False,
    ) -> None:
        self.model = model
        self._power_of_two = power_of_two
        self._joint = joint
        self._probes = probes or batches
        self._ranges = {
            name: needed_range(model, name, [*batches, *probes], margin)
            for name in model.parameters
        }
        self._widths = np.array([needed.width for needed in self._ranges.values()])

        main = [batch for batch in batches if batch.samples.length == batches[0].samples.length]
        self._scored = _thinned(main, _SCORED_WINDOWS)
        self._sisre_by_layout: dict[tuple[int, ...], list[Floats]] = {}
        self.float_sisre = _rms([batch.sisre for batch in self._scored])

        fits = [self._linearised(batch) for batch in _thinned(main, _LATTICE_WINDOWS)]
        self._triangles = np.concatenate([fit.triangles(fit.linearity_prior) for fit in fits])
        sensitivities = np.concatenate([fit.sensitivity for fit in fits])
        self._sensitivity = np.sqrt(np.mean(sensitivities**2, axis=0))

    def _linearised(self, batch: Batch) -> LinearisedFit:
        return LinearisedFit(self.model, batch.samples, batch.values)

    def fields(self, bits: Ints) -> dict[str, Field]:
        return {
            name: field_for(self.model, name, needed, width, self._power_of_two)
            for (name, needed), width in zip(self._ranges.items(), bits.tolist(), strict=True)
        }

    def quantisation_variance(self, bits: Ints) -> float:
        """The squared SISRE in m² that quantising is expected to add, by the linear model."""
        steps = np.array([field.step for field in self.fields(bits).values()])
        if self._joint:
            return float(babai_mean_square(self._triangles * steps).mean())
        return float(np.sum((self._sensitivity * steps) ** 2) / ROUNDING_VARIANCE_DIVISOR)

    def error_shares(self, bits: Ints) -> Floats:
        """Each field's part in that, by what more bits in it would save."""
        variance = self.quantisation_variance(bits)
        savings = np.empty(len(bits))
        for field in range(len(bits)):
            finer = self.quantisation_variance(_with_bits_added(bits, field, _SHARE_BITS))
            savings[field] = max(variance - finer, _SMALLEST_SHARE * variance)
        return savings / savings.sum()

    def sisre_by_window(self, bits: Ints) -> list[Floats]:
        """The SISRE of the design windows by satellite, quantised for real, the poor included."""
        key = tuple(bits.tolist())
        if key not in self._sisre_by_layout:
            fields = self.fields(bits)
            sisre = [self._quantised_sisre(fields, batch) for batch in self._scored]
            self._sisre_by_layout[key] = sisre
        return self._sisre_by_layout[key]

    def sisre(self, bits: Ints) -> float:
        """The RMS of those, in metres."""
        return _rms(self.sisre_by_window(bits))

    def sisre_by_satellite(self, bits: Ints) -> dict[str, dict[str, float]]:
        """The same for each satellite, with the SISRE of its floats and its windows' number."""
        return {
            batch.satellite: {
                "windows": len(batch),
                "fit_sisre_m": _rms([batch.sisre]),
                "decoded_sisre_m": _rms([sisre]),
            }
            for batch, sisre in zip(self._scored, self.sisre_by_window(bits), strict=True)
        }

    def _quantised_sisre(self, fields: dict[str, Field], batch: Batch) -> Floats:
        if self._joint:
            values = quantise_jointly(self.model, fields, batch.samples, batch.values)
        else:
            values = self._rounded(fields, batch.values)
        return window_sisre(batch.samples, batch.samples.modelled_positions(self.model, values))

    def _rounded(self, fields: dict[str, Field], values: Values) -> dict[str, Floats]:
        rounded = dict(values)
        for name, field in fields.items():
            column = field.nearest_turn(values[name]) if name in self.model.angles else values[name]
            rounded[name] = field.to_value(field.to_raw(column))
        return rounded

    def poor_windows(self, bits: Ints) -> list[Batch]:
        """Single windows that quantise far worse than their satellite's others, the worst first.

        They are rare, as when only the node itself can move a satellite that is over the equator.
        """
        if not self._joint:  # plain rounding errs by chance
            return []
        fields = self.fields(bits)
        windows, excesses = [], []
        for batch in self._probes:
            sisre = self._quantised_sisre(fields, batch)
            usual = np.maximum(batch.sisre, np.median(sisre))
            excess = sisre / np.maximum(_POOR_RATIO * usual, _POOR_FLOOR)
            for row in np.flatnonzero(excess > 1):
                windows.append(batch[row : row + 1])
                excesses.append(excess[row])
        worst_first = np.argsort(np.negative(excesses), kind="stable")
        return [windows[index] for index in worst_first]

    def add_poor_windows(self, poor: list[Batch], bits: Ints) -> None:
        """Let the windows that a layout served poorly weigh in all later layouts.

        Their lattices get a prior on the ranges, since what they lack is room within the fields.
        """
        is_angle = np.array([name in self.model.angles for name in self.model.parameters])
        cost_at_edge = _COST_AT_EDGE * math.sqrt(self.quantisation_variance(bits))
        range_prior = np.where(is_angle, 0.0, cost_at_edge / (self._widths / 2))
        for window in poor[:_POOR_WINDOWS_ADDED]:
            fit = self._linearised(window)
            triangle = fit.triangles(np.hypot(fit.linearity_prior, range_prior))
            self._triangles = np.concatenate([self._triangles, triangle])

    def _generous_layout(self, min_bits: int, max_error: float) -> Ints:
        """A layout whose LSBs all have about the same effect, halved until it is fine enough."""
        lsb_effect = _FIRST_LSB_EFFECT
        while True:
            levels = self._widths * self._sensitivity / lsb_effect + _NO_EFFECT
            bits: Ints = np.ceil(np.log2(levels)).clip(MIN_BITS, MAX_DATA_BITS).astype(np.int64)
            suffices = bits.sum() >= min_bits and self.quantisation_variance(bits) < max_error**2
            if suffices or lsb_effect < _FINEST_LSB_EFFECT:
                return bits
            lsb_effect /= 2

    def layouts(self, min_bits: int, max_error: float) -> Iterator[Ints]:
        """Ever shorter layouts, each without the bit that the last could best spare.

        The first has `min_bits` or more, and adds less than `max_error` metres if any can.
        """
        bits = self._generous_layout(min_bits, max_error)
        variance = self.quantisation_variance(bits)
        costs = np.zeros(len(bits))  # ln of the variance's growth, when a field loses a bit
        yield bits
        while bits.max() > MIN_BITS:
            coarseness = _EVENNESS * (np.log2(self._widths * self._sensitivity) - bits)
            coarseness[bits == MIN_BITS] = np.inf
            # Costs change slowly, so only the finest and the cheapest fields are measured again.
            finest = np.argsort(coarseness)[:_REMEASURED]
            cheapest = np.argsort(costs + coarseness)[:_REMEASURED]
            candidates = [field for field in np.union1d(finest, cheapest) if bits[field] > MIN_BITS]
            for field in candidates:
                shorter = _with_bits_added(bits, field, -1)
                costs[field] = math.log(self.quantisation_variance(shorter) / variance)
            best = min(candidates, key=lambda field: costs[field] + coarseness[field])
            bits = _with_bits_added(bits, best, -1)
            variance *= math.exp(costs[best])
            costs *= _FORGETTING
            yield bits
