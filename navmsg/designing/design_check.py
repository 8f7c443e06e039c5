"""Checking a designed spec on orbits that the design never saw."""

import math
import warnings
from typing import Any

from navmsg.accuracy.round_trip import RoundTrip
from navmsg.codec.spec import Spec
from navmsg.errors import FitError, NavmsgWarning, RangeError, count
from navmsg.fitting.results import OUT_OF_RANGE, POORLY_QUANTISED, SINGULAR, UNFIT_HEADER
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND, format_duration
from navmsg.provider.request import FitRequest
from navmsg.scoring.round_trip import Conditions, score_round_trip

_FAULTS_OF_THE_SPEC = (OUT_OF_RANGE, POORLY_QUANTISED, SINGULAR, UNFIT_HEADER)
"""Gaps, manoeuvres and bad samples would cost any spec their windows, and fail no check."""
_BUDGET_RATIO = 1.5  # of the SISRE that the design leads one to expect
_BUDGET_MARGIN = 0.002  # m


def budget_limit(design_sisre: float, design_floats: float, check_floats: float) -> float:
    """The most SISRE that the check of a bit budget accepts. All are in metres.

    The check orbits may be harder to fit, but quantising must cost them about what it did before.
    """
    quantisation_square = max(design_sisre**2 - design_floats**2, 0.0)
    return _BUDGET_RATIO * math.sqrt(check_floats**2 + quantisation_square) + _BUDGET_MARGIN


def _window_row(result: RoundTrip) -> dict[str, Any]:
    return {
        "window_s": result.window / SECOND,
        "sets": result.sets,
        "sets_held_at_edge": result.held_at_edge,
        "windows_with_no_set": len(result.skipped),
        "fit_sisre_m": result.fit_sisre,
        "decoded_sisre_m": result.decoded_sisre,
    }


def _failure(results: list[RoundTrip], limit: float) -> str | None:
    """Why these round trips fail the check, if they do."""
    for result in results:
        lost = [flag for flag in result.skipped if flag["cause"] in _FAULTS_OF_THE_SPEC]
        if lost:
            first = lost[0]
            return (
                f"{count(len(lost), 'window')} of {format_duration(result.window)} gave no set,"
                f" first {first['sat']} from {first['start']}:"
                f" {first.get('detail', first['cause'])}"
            )
    main = results[0]
    if not main.decoded_sisre <= limit:
        return (
            f"the check data have {100 * main.decoded_sisre:.2f} cm, above the limit of"
            f" {100 * limit:.2f} cm; their floats alone have {100 * main.fit_sisre:.2f} cm"
        )
    return None


def _round_trip(spec: Spec, orbits: Orbits, window: int, quantiser: str) -> RoundTrip:
    request = FitRequest(spec, window=window / SECOND, clock=False, quantiser=quantiser)
    # What a round trip warns of is counted in the result.
    with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
        return score_round_trip(orbits, request, Conditions())


def _orbit_row(
    spec: Spec, satellite: str, orbits: Orbits, pooled: RoundTrip, quantiser: str
) -> dict[str, Any]:
    """From a round trip of this satellite alone, since that of all pools their errors."""
    if len(orbits) == 1:
        return {"sat": satellite, "error": None, **_window_row(pooled)}
    lost = [flag for flag in pooled.skipped if flag["sat"] == satellite]
    if lost and satellite not in pooled.service.satellites:
        return {"sat": satellite, "error": lost[0].get("detail", lost[0]["cause"])}
    alone = Orbits({satellite: orbits[satellite]}, orbits.source)
    try:
        result = _round_trip(spec, alone, pooled.window, quantiser)
    except (RangeError, FitError) as error:
        return {"sat": satellite, "error": str(error)}
    return {"sat": satellite, "error": None, **_window_row(result)}


def check_design(
    spec: Spec, orbits: Orbits, windows: list[int], quantiser: str, limit: float
) -> dict[str, Any]:
    """A round trip for each window length in nanoseconds. "error" says why it failed, if it did.

    No length may lose a window through the spec, and the first must be within `limit` metres.
    """
    try:
        results = [_round_trip(spec, orbits, length, quantiser) for length in windows]
    except (RangeError, FitError) as error:
        return {"error": str(error), "source": orbits.source, "limit_m": limit, "by_orbit": []}
    main = results[0]
    return {
        "error": _failure(results, limit),
        "source": orbits.source,
        "limit_m": limit,
        "sets": sum(result.sets for result in results),
        "sets_held_at_edge": sum(result.held_at_edge for result in results),
        "fit_sisre_m": main.fit_sisre,
        "decoded_sisre_m": main.decoded_sisre,
        "by_window": [_window_row(result) for result in results],
        "by_orbit": [_orbit_row(spec, name, orbits, main, quantiser) for name in orbits],
        "skipped_windows": [flag for result in results for flag in result.skipped],
    }
