"""When a satellite's sets may be used, given what its other sets say of its health.

Each set is a report on the satellite's health, from the time at which it is sent. A report against
the satellite begins an outage, and the next healthy one ends it. No set is used across an outage:
the satellite may have manoeuvred, or its clock been reset.

Where the clock is a set of its own, a report of either kind begins an outage. That ends when the
latest of both kinds are healthy, and those two sets may be used from then on.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from navmsg.codec.gnss.usage import UNHEALTHY, is_gnss_signal, signal_warning
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.models.on_air import span_on_air
from navmsg.models.registry import MODELS

Span = tuple[int, int]
"""The first and last time, in GPS nanoseconds."""

_FAR_FUTURE = 1 << 62
_FAR_PAST = -_FAR_FUTURE


class Verdict(NamedTuple):
    set: ParameterSet
    span: Span | None
    """When the set may be used; None if never."""
    cause: str | None = None
    """Why that is less than its valid span: what it, or the set that began an outage, says."""


class Outage(NamedTuple):
    signal: str
    cause: str
    span: Span


class _Report(NamedTuple):
    """What one set says of the satellite's health. Reports sort in the order of sending."""

    time: int
    wins_ties: bool
    serial: int  # in the input, of the set that makes the report count
    set_index: int  # among the satellite's
    objection: str | None


class _Period(NamedTuple):
    """A run of reports that are all healthy or all not."""

    reports: list[_Report]
    span: Span
    cause: str | None
    """That of the outage which this period is, or which it adjoins."""


def objection(parameter_set: ParameterSet) -> str | None:
    """What a set says against its own use, as one of the causes in `navmsg.codec.gnss.usage`."""
    if not parameter_set.healthy:
        return UNHEALTHY
    return signal_warning(parameter_set.spec.name, parameter_set.raw)


def overlap(span: Span, other: Span) -> Span | None:
    """The times that lie in both; None if none does."""
    starts, ends = zip(span, other, strict=True)
    first, last = max(starts), min(ends)
    return (first, last) if first <= last else None


def _whole_span(parameter_set: ParameterSet) -> Span:
    """When a set may be used if there is no outage."""
    return span_on_air(parameter_set) if parameter_set.spec.clock_kind else parameter_set.valid_span


def judge(sets: Sequence[ParameterSet]) -> tuple[list[Verdict], list[Outage]]:
    """A verdict on each of one satellite's sets, in their order, and its GNSS signals' outages."""
    objections = [objection(parameter_set) for parameter_set in sets]
    if not any(objections):
        return [Verdict(parameter_set, _whole_span(parameter_set)) for parameter_set in sets], []
    reports_by_spec = _reports(sets, objections)
    verdicts: dict[int, Verdict] = {}
    outages = []
    for spec in reports_by_spec:
        for period in _periods(_heeded_by(spec, reports_by_spec)):
            first = period.reports[0]
            if first.objection and is_gnss_signal(spec.name):
                _, end = period.span
                outages.append(Outage(spec.name, first.objection, (first.time, end)))
            for report in period.reports:
                if sets[report.set_index].spec == spec:
                    verdicts[report.set_index] = _verdict(sets[report.set_index], report, period)
    return [verdicts[index] for index in range(len(sets))], outages


def _times_of_sending(spec: SpecData, sets: Sequence[ParameterSet]) -> list[int]:
    """Sets that do not say when they were sent count from when a user would change over to them."""
    if spec.clock_kind:
        return [span_on_air(parameter_set)[0] for parameter_set in sets]
    if "transmit_time" in spec.carriers:
        return [parameter_set.transmit_time for parameter_set in sets]
    if MODELS[spec.model].predicts:
        return [parameter_set.reference_time for parameter_set in sets]
    references = sorted({parameter_set.reference_time for parameter_set in sets})
    nearest_from = {  # midway from the reference time before, rounded up
        reference: (previous + reference + 1) // 2
        for previous, reference in pairwise([_FAR_PAST, *references])
    }
    times = []
    for parameter_set in sets:
        valid_from, _ = parameter_set.valid_span
        times.append(max(valid_from, nearest_from[parameter_set.reference_time]))
    return times


def _reports(
    sets: Sequence[ParameterSet], objections: list[str | None]
) -> dict[SpecData, list[_Report]]:
    indices_by_spec: dict[SpecData, list[int]] = defaultdict(list)
    for index, parameter_set in enumerate(sets):
        indices_by_spec[parameter_set.spec].append(index)
    reports: dict[SpecData, list[_Report]] = defaultdict(list)
    for spec, indices in indices_by_spec.items():
        times = _times_of_sending(spec, [sets[index] for index in indices])
        # Sets that say when they were sent may come in any order, so a tie goes against the
        # satellite. Of the others, the input's order is that of sending, and the last one holds.
        in_any_order = "transmit_time" in spec.carriers
        for index, time in zip(indices, times, strict=True):
            if spec.clock_kind:  # an orbit outlasts the clock that is sent with it
                wins_ties = not sets[index].is_clock
            else:
                wins_ties = in_any_order and objections[index] is not None
            reports[spec].append(_Report(time, wins_ties, index, index, objections[index]))
        reports[spec].sort()
        if spec.clock_kind:
            reports[spec] = list(_of_both_kinds(reports[spec], sets))
    return reports


def _of_both_kinds(reports: Iterable[_Report], sets: Sequence[ParameterSet]) -> Iterator[_Report]:
    """A healthy report counts only from when the other kind of set no longer objects.

    If the next of its own kind comes before that, it never counts, and belongs to the outage.
    """
    objections: dict[str, str] = {}  # of the latest report of each kind, if it has one
    waiting: dict[str, _Report] = {}  # by kind, each with the objection that holds it back
    for report in reports:
        kind = sets[report.set_index].kind
        objections.pop(kind, None)
        if kind in waiting:
            yield waiting.pop(kind)
        if report.objection:
            objections[kind] = report.objection
            yield report
        elif objections:
            waiting[kind] = report._replace(objection=next(iter(objections.values())))
        else:
            for released in waiting.values():
                yield report._replace(set_index=released.set_index)
            waiting.clear()
            yield report
    yield from waiting.values()


def _heeded_by(spec: SpecData, reports_by_spec: dict[SpecData, list[_Report]]) -> list[_Report]:
    """A GNSS signal has a health of its own. Any other spec heeds all reports on its satellite."""
    heeds_all = not is_gnss_signal(spec.name)
    heeded = []
    for other, reports in reports_by_spec.items():
        if heeds_all or other.name == spec.name:
            heeded += reports
    return heeded


def _periods(reports: list[_Report]) -> Iterator[_Period]:
    """Healthy periods and outages by turns. The first has no start, and the last no end."""
    by_health = groupby(sorted(reports), key=lambda report: report.objection is None)
    runs = [list(run) for _, run in by_health]
    for number, run in enumerate(runs):
        report_before = runs[number - 1][-1] if number > 0 else None
        report_after = runs[number + 1][0] if number + 1 < len(runs) else None
        start = run[0].time if report_before else _FAR_PAST
        end = report_after.time - 1 if report_after else _FAR_FUTURE
        cause = run[0].objection
        if cause is None and (neighbour := report_after or report_before):
            cause = neighbour.objection
        yield _Period(run, (start, end), cause)


def _verdict(parameter_set: ParameterSet, report: _Report, period: _Period) -> Verdict:
    if report.objection:
        return Verdict(parameter_set, None, report.objection)
    whole_span = _whole_span(parameter_set)
    span = overlap(whole_span, period.span)
    _, end = period.span
    overruled_at_once = report.time > end  # by a report of the same time
    if span is None or overruled_at_once:
        return Verdict(parameter_set, None, period.cause)
    if span == whole_span:
        return Verdict(parameter_set, span)
    return Verdict(parameter_set, span, period.cause)
