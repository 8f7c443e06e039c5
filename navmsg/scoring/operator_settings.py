"""What a report says of how the sets were made, and when they should have given service."""

from collections.abc import Mapping

import numpy as np

from navmsg.accuracy.service_budget import OperatorSettings
from navmsg.fitting.results import FittedSets
from navmsg.geo.orbits import Track
from navmsg.geo.time import SECOND, format_duration
from navmsg.provider.clock_relativity import basis_of_clocks
from navmsg.provider.clock_sets import clock_timing
from navmsg.provider.operation import InputNoise, parse_delay
from navmsg.provider.request import FitRequest
from navmsg.provider.upload_plan import service_start, upload_interval
from navmsg.receiver.health import Span

_FEWEST_STEPS = 3  # of the input in a clock update, to see how a set's error grows


def spans_due(orbits: Mapping[str, Track], request: FitRequest) -> dict[str, Span]:
    """By satellite, from the first planned upload, or else the first sample, to the last."""
    spans = {}
    for name, track in orbits.items():
        start = int(track.times[0])
        if request.operation.predict:
            start = service_start(track, request.schedule)
        spans[name] = start, int(track.times[-1])
    return spans


def _noise(noise: InputNoise) -> dict[str, float]:
    return {
        "orbit_m": noise.orbit,
        "clock_s": noise.clock,
        "correlation_s": parse_delay(noise.correlation) / SECOND,
        "seed": noise.seed,
    }


def _longest_clock_step(tracks: Mapping[str, Track]) -> int:
    """In ns: of each satellite's usual steps between samples with a clock."""
    steps = [np.diff(track.times[np.isfinite(track.clocks)]) for track in tracks.values()]
    return max((int(np.median(each)) for each in steps if len(each)), default=0)


def operator_settings(request: FitRequest, fitted: FittedSets) -> OperatorSettings | None:
    """None for a fit with hindsight that has no clock sets."""
    operation, timing = request.operation, clock_timing(request)
    if not (operation.predict or timing):
        return None
    notes = list(fitted.force_notes)
    if any(each.has_clock for each in fitted):
        notes.append(basis_of_clocks(operation.clock_relativity))
        if operation.predict:
            from navmsg.provider.clock_prediction import PREDICTED_CLOCK_BASIS  # loads numba

            notes.append(PREDICTED_CLOCK_BASIS)
        if timing and (step := _longest_clock_step(fitted.truth)) * _FEWEST_STEPS > timing.update:
            notes.append(
                f"The input has a clock only every {format_duration(step)}, so the error of a"
                " clock set is seen at few of its ages, and not between them."
            )
    upload = upload_interval(request.schedule, operation)
    return OperatorSettings(
        upload_s=upload / SECOND if operation.predict else None,
        clock_update_s=timing.update / SECOND if timing else None,
        latency_s=operation.latency / SECOND if operation.predict else None,
        clock_sets=sum(each.is_clock for each in fitted),
        noise=_noise(operation.noise) if operation.noise else None,
        notes=tuple(notes),
    )
