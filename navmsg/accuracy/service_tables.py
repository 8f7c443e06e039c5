"""The tables of an operator's settings, its error budget, and the service that a user has."""

from collections.abc import Sequence

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors, rms
from navmsg.accuracy.service_budget import Budget, Delivery, OperatorSettings
from navmsg.accuracy.tables import LengthUnit, Table
from navmsg.geo.time import SECOND, format_duration, format_time

# An RMS is swamped if at most this share of the epochs holds that share of the squares.
_FEW_EPOCHS = 0.01
_MOST_OF_THE_SQUARES = 0.9


def _duration(seconds: float) -> str:
    return format_duration(round(seconds * SECOND))


def settings_rows(settings: OperatorSettings) -> list[list[str]]:
    rows = []
    if settings.upload_s is not None and settings.latency_s is not None:
        latency = f"from data at least {_duration(settings.latency_s)} old"
        rows.append(["uploads", f"every {_duration(settings.upload_s)}, {latency}"])
    if settings.clock_update_s is not None:
        every = _duration(settings.clock_update_s)
        rows.append(["clock sets", f"{settings.clock_sets}, one every {every}"])
    if noise := settings.noise:
        sizes = f"{noise['orbit_m'] * 100:g} cm in 3D and {noise['clock_s'] * 1e9:g} ns"
        correlation_s = noise["correlation_s"]
        kind = f"correlated over {_duration(correlation_s)}" if correlation_s else "white"
        rows.append(["noise on the input", f"{sizes}, {kind}; scored against the clean input"])
    elif settings.upload_s is not None:
        rows.append(["noise on the input", "none; a post-processed input flatters the figures"])
    return rows + [["note", note] for note in settings.notes]


def swamping_rows(errors: RangeErrors, unit: LengthUnit) -> list[list[str]]:
    """A note if a few epochs make up nearly all the SISRE, as those after a clock's reset do."""
    clocked = errors.with_known_clock()
    times, sisre = (
        (clocked.times, clocked.sisre) if len(clocked) else (errors.times, errors.orbit_sisre)
    )
    worst_first = np.argsort(-sisre)
    squares = np.cumsum(sisre[worst_first] ** 2)
    most = int(_FEW_EPOCHS * len(sisre))
    if most == 0 or squares[most - 1] <= _MOST_OF_THE_SQUARES * squares[-1]:
        return []
    # Those that each exceed all the ordinary epochs together.
    ordinary = np.sum(sisre[worst_first[most:]] ** 2)
    few = int(np.count_nonzero(sisre**2 > ordinary)) or most
    worst, others = worst_first[:few], worst_first[few:]
    text = (
        f"{few} of {len(sisre)} epochs in service, the first at {format_time(times[worst].min())},"
        f" hold {squares[few - 1] / squares[-1]:.0%} of the squares; the others have a SISRE of"
        f" {unit(rms(sisre[others]))} {unit.name}"
    )
    return [["note", text]]


def budget_table(budget: Budget, unit: LengthUnit) -> Table:
    shares = budget.shares
    rows = [
        [cause.replace("_", " "), unit(sisre), f"{shares[cause]:.1%}" if cause in shares else ""]
        for cause, sisre in budget.sisre.items()
    ]
    scope = "with clock" if budget.has_clock else "orbit only"
    title = f"Error budget in service, {scope}, RMS ({unit.name})"
    return Table(title, ["", "SISRE", "share of the squares"], rows)


def delivery_table(deliveries: Sequence[Delivery], unit: LengthUnit) -> Table:
    def wait(seconds: float | None) -> str:
        return "-" if seconds is None else f"{seconds:.1f}"

    rows = [
        [
            "at once, as in eval" if each.bit_rate is None else f"at {each.bit_rate:g} bit/s",
            unit(each.orbit_sisre_m),
            unit(each.sisre_with_clock_m),
            f"{each.time_with_orbit:.2%}",
            f"{each.time_with_orbit_and_clock:.2%}",
            wait(each.mean_orbit_wait_s),
            wait(each.mean_clock_wait_s),
        ]
        for each in deliveries
    ]
    header = ["sets received", "orbit only", "with clock", "time with orbit", "and clock"]
    header += ["orbit wait (s)", "clock wait (s)"]
    return Table(f"Service: SISRE, RMS ({unit.name}), and share of the time", header, rows)
