"""The round trip: fit, encode, decode, evaluate, and score against the input."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from navmsg.accuracy.comparison import Comparison
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.accuracy.round_trip import RoundTrip
from navmsg.api.catalog import SpecLike, load_spec
from navmsg.api.provider import fit
from navmsg.api.receiver import by_satellite, choose_sets, propagate
from navmsg.codec.sets import ParameterSet
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.results import Progress
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import Duration

_FIT_SHARE = 0.6  # of the work, for the progress bar


def _whole_windows(
    sets: Sequence[ParameterSet], floats: Sequence[dict[str, float]], truth: Track
) -> tuple[RangeErrors, RangeErrors, RangeErrors]:
    """Every set over all its span: floats, bits, and bits against floats."""
    spans = np.searchsorted(truth.times, np.array([one.valid_span for one in sets]) + np.r_[0, 1])
    chosen = np.repeat(np.arange(len(sets)), spans[:, 1] - spans[:, 0])
    truth = truth[np.concatenate([np.arange(*span) for span in spans])]
    exact, decoded = (propagate(sets, chosen, truth.times, source) for source in (floats, None))
    between = RangeErrors.between
    return between(exact, truth), between(decoded, truth), between(decoded, exact)


def _jumps(sets: Sequence[ParameterSet]) -> RangeErrors:
    """The new set less the old where a user changes over, if both hold then."""
    changes = [
        (index, middle)
        for index, (old, new) in enumerate(pairwise(sets))
        if new.valid_span[0]
        <= (middle := (old.reference_time + new.reference_time) // 2)
        <= old.valid_span[1]
    ]
    old, times = np.array(changes, dtype=np.int64).reshape(-1, 2).T
    return RangeErrors.between(propagate(sets, old + 1, times), propagate(sets, old, times))


def roundtrip(
    orbits: Orbits,
    spec: SpecLike,
    *,
    window: Duration | None = None,
    update: Duration | None = None,
    satellites: str | Iterable[str] | None = None,
    clock: bool = True,
    allow_sparse: bool = False,
    progress: Progress | None = None,
) -> RoundTrip:
    """Take orbits to bits and back, and score what a user gets. The options are those of `fit`."""
    spec, orbits = load_spec(spec), orbits.select(satellites)
    report = progress or (lambda share: None)
    fitted = fit(
        orbits,
        spec,
        window=window,
        update=update,
        clock=clock,
        allow_sparse=allow_sparse,
        progress=lambda share: report(_FIT_SHARE * share),
    )
    stream = spec.encode(fitted)
    floats = dict(zip(fitted, fitted.floats, strict=True))
    groups = by_satellite(spec.decode(stream))
    whole, jumps, service, left_out = [], [], {}, 0
    for done, (name, sets) in enumerate(groups.items(), 1):
        truth = fitted.truth[name]
        whole.append(_whole_windows(sets, [floats[one] for one in sets], truth))
        jumps.append(_jumps(sets))
        chosen = choose_sets(sets, truth.times)
        served = truth[chosen >= 0]
        service[name] = RangeErrors.between(
            propagate(sets, chosen[chosen >= 0], served.times), served
        )
        left_out += int(np.sum(~np.isin(orbits[name].times, served.times)))
        report(_FIT_SHARE + (1 - _FIT_SHARE) * done / len(groups))
    exact, decoded, quantisation = map(RangeErrors.concatenate, zip(*whole, strict=True))
    schedule = schedule_for(spec, window, update)
    return RoundTrip(
        spec=spec.name,
        source=orbits.source,
        sets=len(fitted),
        orbit_bits=spec.orbit_bits,
        frame_bits=spec.frame_bits,
        window=schedule.window,
        update=schedule.update,
        stream=stream,
        fit=exact,
        decoded=decoded,
        quantisation=quantisation,
        service=Comparison(service, 0, left_out, tuple(n for n in orbits if n not in service)),
        jumps=RangeErrors.concatenate(jumps),
        skipped=[flag.to_dict() for flag in fitted.skipped],
        without_clock=[flag.to_dict() for flag in fitted.without_clock],
        interpolation_error=fitted.interpolation_error,
    )
