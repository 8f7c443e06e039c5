"""Choosing the range and width of every field."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.codec.layout import Field
from navmsg.codec.message_parser import MAX_DATA_BITS
from navmsg.fitting.joint import quantise_jointly
from navmsg.fitting.lattice import closest_integers
from navmsg.fitting.least_squares import window_sisre
from navmsg.fitting.metric import Metric
from navmsg.fitting.survey import Batch
from navmsg.models.short_arc import ShortArcModel

MIN_BITS = 2
_LATTICE_WINDOWS, _SCORED_WINDOWS = 64, 600
PROBED_WINDOWS = 1000  # of each length: enough to meet a geometry that one window in 200 has
_POOR_RATIO, _POOR_FLOOR = 2.5, 0.03  # of a window's usual SISRE, and m: half of what `fit` drops
_ATTENDED = 8  # poor windows in each round
_COST_AT_EDGE = 3  # in units of the RMS quantisation error
_RECHECKS = 2
_NARROW = 8  # bits: a narrower field cannot spare a step to be symmetric about its offset
_EVENNESS = 0.01  # among equally cheap bits, drop that of the finest field
# These turn with the Earth and the node, so a day's values say less than their length does.
_VECTORS = (("x", "y", "z"), ("vx", "vy", "vz"), ("ix0", "iy0"), ("ex", "ey"))
_LIMITS = {"e": (0, 1), "i0": (0, math.pi), "ix0": (-1, 1), "iy0": (-1, 1)}


def _thinned(batches: Sequence[Batch], total: int) -> list[Batch]:
    """About `total` windows, evenly from the batches."""
    chosen = batches[:: len(batches) // total + 1]
    return [batch[:: max(len(batch.sisre) * len(chosen) // total, 1)] for batch in chosen]


def _rounded(value: float, digits: int, upwards: bool = False) -> float:
    unit = 10.0 ** (math.floor(math.log10(abs(value))) - digits + 1)
    return float(f"{(math.ceil if upwards else round)(value / unit) * unit:.{digits}g}")


def needed_range(name: str, batches: Sequence[Batch], margin: float) -> tuple[float, float]:
    """What the data span, widened by the margin on what one satellite, or half of all, varies."""
    vector = next((names for names in _VECTORS if name in names), None)
    if vector:
        seen = [np.linalg.norm([batch.values[n] for n in vector], axis=0) for batch in batches]
    else:
        seen = [batch.values[name] for batch in batches]
    spread = max(np.ptp(values) for values in seen)
    spare = (margin - 1) * max(spread, np.ptp(np.concatenate(seen)) / 2) / 2
    low, high = min(map(np.min, seen)) - spare, max(map(np.max, seen)) + spare
    least, most = _LIMITS.get(name, (-math.inf, math.inf))
    if vector or (low < 0 < high and max(-low, high) < 0.6 * (high - low)):  # no offset is needed
        low, high = -max(-low, high), max(-low, high)
    low = 0 if name == "e" and low < high / 4 else low
    pad = 1e-9 * max(abs(low), abs(high), 1e-20)  # a constant still needs a range
    return float(max(low - pad, least)), float(min(high + pad, most))


class Designer:
    """Layouts for one model. The batches of the first window length set the steps.

    `probes` are closely spaced windows of the same orbits, in which poor windows are looked for.
    """

    def __init__(
        self,
        model: ShortArcModel,
        batches: Sequence[Batch],
        margin: float,
        joint: bool,
        probes: Sequence[Batch] = (),
    ) -> None:
        self.model, self._joint = model, joint
        self._ranges = {
            name: (-math.pi, math.pi)
            if name in model.angles
            else needed_range(name, [*batches, *probes], margin)
            for name in model.parameters
        }
        self._widths = np.array([high - low for low, high in self._ranges.values()])
        main = [batch for batch in batches if batch.samples.length == batches[0].samples.length]
        self._scored = _thinned(main, _SCORED_WINDOWS)
        self._probed = probes or batches
        self._measured: dict[tuple[int, ...], list[Floats]] = {}
        self.float_sisre = math.sqrt(np.mean(np.concatenate([b.sisre for b in self._scored]) ** 2))
        metrics = [Metric(model, b.samples, b.values) for b in _thinned(main, _LATTICE_WINDOWS)]
        self._triangles = np.concatenate(
            [metric.triangles(metric.linearity_prior) for metric in metrics]
        )
        self._leverage = np.sqrt(
            np.mean(np.concatenate([m.leverage for m in metrics]) ** 2, axis=0)
        )

    def fields(self, bits: Ints) -> dict[str, Field]:
        return {
            n: self._field(n, b) for n, b in zip(self.model.parameters, bits.tolist(), strict=True)
        }

    def _field(self, name: str, bits: int) -> Field:
        unit = self.model.units[name].replace("rad", "semicircle")
        if name in self.model.angles:
            return Field(name, bits, True, 2.0 ** (1 - bits), unit=unit, parameter=name)
        factor = Field(name, bits, unit=unit).factor
        low, high = (limit / factor for limit in self._ranges[name])
        if low == 0:
            return Field(name, bits, False, _rounded(high / (2**bits - 1), 3, True), 0, unit, name)
        middle = (low + high) / 2
        if bits < _NARROW:
            lsb = _rounded((high - low) / 2**bits, 3, True)
            return Field(name, bits, True, lsb, float(f"{middle + lsb / 2:.6g}"), unit, name)
        digits = 3 + max(math.ceil(math.log10(abs(middle) / (high - low) + 1e-9)), 0)
        offset = _rounded(middle, digits) if middle else 0.0
        lsb = max(high - offset, offset - low) / (2 ** (bits - 1) - 1)
        return Field(name, bits, True, _rounded(lsb, 3, True), offset, unit, name)

    def expected(self, bits: Ints) -> float:
        """The mean square error that quantising adds."""
        steps = np.array([field.step for field in self.fields(bits).values()])
        if not self._joint:
            return float(np.sum((self._leverage * steps) ** 2) / 12)
        triangles = self._triangles * steps
        return float(closest_integers(triangles, np.zeros(triangles.shape[:2]), 0)[2].mean())

    def _quantised_sisre(self, fields: dict[str, Field], batch: Batch) -> Floats:
        if self._joint:
            values = quantise_jointly(self.model, fields, batch.samples, batch.values)
        else:
            values = dict(batch.values)
            for name, field in fields.items():
                if name in self.model.angles:
                    values[name] = field.nearest_turn(values[name])
                values[name] = field.to_value(field.to_raw(values[name]))
        unknowns = batch.samples.named(self.model.to_unknowns(values))
        return window_sisre(batch.samples, self.model.positions(unknowns, batch.samples.elapsed))

    def window_errors(self, bits: Ints) -> list[Floats]:
        """The SISRE of the design windows by satellite, quantised for real, the poor included."""
        key = tuple(bits.tolist())
        if key not in self._measured:
            fields = self.fields(bits)
            self._measured[key] = [self._quantised_sisre(fields, batch) for batch in self._scored]
        return self._measured[key]

    def measure(self, bits: Ints) -> float:
        """The RMS of those."""
        return math.sqrt(np.mean(np.concatenate(self.window_errors(bits)) ** 2))

    def poor_windows(self, bits: Ints) -> list[Batch]:
        """Single windows that quantise far worse than their satellite's others, the worst first.

        They are rare, as when only the node itself can move a satellite that is over the equator.
        """
        if not self._joint:  # plain rounding errs by chance
            return []
        fields, poor = self.fields(bits), []
        for batch in self._probed:
            sisre = self._quantised_sisre(fields, batch)
            usual = np.maximum(batch.sisre, np.median(sisre))
            excess = sisre / np.maximum(_POOR_RATIO * usual, _POOR_FLOOR)
            poor += [(excess[k], batch[k : k + 1]) for k in np.flatnonzero(excess > 1)]
        return [window for _, window in sorted(poor, key=lambda pair: -pair[0])]

    def attend_to(self, poor: list[Batch], bits: Ints) -> None:
        """Let the windows that a layout served poorly weigh in all later layouts.

        Their lattices get a prior on the ranges, since what they lack is room within the fields.
        """
        is_angle = np.array([name in self.model.angles for name in self.model.parameters])
        cost_at_edge = _COST_AT_EDGE * math.sqrt(self.expected(bits))
        range_prior = np.where(is_angle, 0.0, cost_at_edge / (self._widths / 2))
        for window in poor[:_ATTENDED]:
            metric = Metric(self.model, window.samples, window.values)
            triangle = metric.triangles(np.hypot(metric.linearity_prior, range_prior))
            self._triangles = np.concatenate([self._triangles, triangle])

    def shares(self, bits: Ints) -> Floats:
        """Each field's part in the quantisation error, by what two more bits in it would save."""
        now, more = self.expected(bits), 2 * np.eye(len(bits), dtype=np.int64)
        gains = np.array([max(now - self.expected(bits + extra), 1e-9 * now) for extra in more])
        return gains / gains.sum()

    def layouts(self, at_least: int, error_below: float) -> Iterator[Ints]:
        """Ever shorter layouts, each without the bit that the last could best spare.

        The first has `at_least` bits and adds less than `error_below`, if any can.
        """
        step = 1.0  # m that one LSB of each field moves the satellite
        while True:
            needed = np.ceil(np.log2(self._widths * self._leverage / step + 1e-30))
            bits = needed.clip(MIN_BITS, MAX_DATA_BITS).astype(np.int64)
            cost = self.expected(bits)
            if step < 1e-9 or (bits.sum() >= at_least and cost < error_below**2):
                break
            step /= 2
        growth, one = np.zeros(len(bits)), np.eye(len(bits), dtype=np.int64)
        yield bits
        while bits.max() > MIN_BITS:
            coarseness = _EVENNESS * (np.log2(self._widths * self._leverage) - bits)
            coarseness[bits == MIN_BITS] = np.inf
            # Costs change slowly, so only the finest and the cheapest fields are measured again.
            fresh = {
                *np.argsort(coarseness)[:_RECHECKS],
                *np.argsort(growth + coarseness)[:_RECHECKS],
            }
            fresh = {k for k in fresh if bits[k] > MIN_BITS}
            for k in fresh:
                growth[k] = math.log(self.expected(bits - one[k]) / cost)
            best = min(fresh, key=lambda k: growth[k] + coarseness[k])
            bits, cost = bits - one[best], cost * math.exp(growth[best])
            growth *= 0.99  # so that a field found dear is tried again in time
            yield bits
