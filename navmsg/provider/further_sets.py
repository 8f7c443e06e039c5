"""The sets of a message beside the ephemerides and those that their model needs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product

from navmsg.codec.kinds.declaration import ProviderData
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.kinds.satellite_terms import SATELLITE_TERMS
from navmsg.codec.kinds.time_offsets import LEAP_EVENT
from navmsg.codec.layout import ABOUT_NONE, ABOUT_TRANSMITTER, EPHEMERIS, SetLayout
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import NavmsgError, advice, warn
from navmsg.geo.names import listed
from navmsg.geo.orbits import Orbits, numbered
from navmsg.geo.time import DAY, SECOND, format_time
from navmsg.meanings.almanac import STATES
from navmsg.models.registry import MODELS
from navmsg.provider.almanacs import AlmanacMaker
from navmsg.provider.ephemeris_values import unknown_term_raw
from navmsg.provider.given_values import ALWAYS, Entry, further_kinds, raw_in_force
from navmsg.provider.issuing import Issued, issue_set, reference_up_to, stated_validity_s
from navmsg.provider.known_utc import utc_values
from navmsg.provider.request import FitRequest

_MOST_UPDATES = 10_000
_TIMES_OF_SENDING = {"transmit_time", "transmit_hour"}
_POLYNOMIAL = ("a0", "a1", "a2")


def further_sets(
    orbits: Orbits, fitted: list[ParameterSet], request: FitRequest, from_the_past: bool = False
) -> list[Issued]:
    """Those of every further kind that has values, for the time that the `fitted` sets serve.

    from_the_past: fit each almanac only to the orbit before it is sent.
    """
    spec = request.spec
    ephemerides = [each for each in fitted if each.kind == EPHEMERIS]
    senders = sorted({ephemeris.satellite for ephemeris in ephemerides})
    if not senders:
        return []
    orbits = numbered(orbits.select(request.satellites)).select(senders)
    first_sendings: dict[str, int] = {}
    if MODELS[spec.model].predicts:  # those are sent from their epoch on
        start = min(ephemeris.reference_time for ephemeris in ephemerides)
        stop, from_the_past = max(e.reference_time for e in ephemerides) + DAY, True
    else:
        start = min(ephemeris.valid_span[0] for ephemeris in ephemerides)
        stop = max(ephemeris.valid_span[1] for ephemeris in ephemerides)
        if from_the_past:  # who sends what, and from when, must not depend on later sets
            first_sendings = _first_sendings(ephemerides)
            senders.sort(key=first_sendings.__getitem__)
            last_sample = max(int(track.times[-1]) for track in orbits.values())
            stop = max(stop, last_sample + request.operation.latency + 1)
    maker = _Maker(request, orbits, senders, start, stop, from_the_past, first_sendings)
    kinds = [kind for kind in further_kinds(spec) if kind != spec.clock_kind]
    by_kind = {kind: list(maker.sets_of(kind)) for kind in kinds}
    expected = [kind for kind in by_kind if kind not in spec.optional_kinds]
    if unknown := [kind for kind in expected if not maker.has_values(kind)]:
        remedy = advice("--values", "give them with --values", "give them with values=")
        warn(f"{spec.name}: no set is made of {', '.join(unknown)}, for want of values{remedy}")
    _warn_of_late_values(request, by_kind, stop)
    return [issued for sets in by_kind.values() for issued in sets]


def _first_sendings(ephemerides: list[ParameterSet]) -> dict[str, int]:
    """By satellite, when its first ephemeris becomes valid, in GPS ns."""
    first: dict[str, int] = {}
    for ephemeris in sorted(ephemerides, key=lambda each: each.valid_span):
        first.setdefault(ephemeris.satellite, ephemeris.valid_span[0])
    return first


def _warn_of_late_values(
    request: FitRequest, by_kind: Mapping[str, list[Issued]], stop: int
) -> None:
    values = request.given_values
    for kind, sets in by_kind.items():
        starts = [entry.start for entry in values.of(kind) if entry.raw]
        if not sets and starts and min(starts) >= stop:
            warn(
                f"{values.source}: no set is made of {kind}: its values hold from"
                f" {format_time(min(starts))}, and the ephemerides end at {format_time(stop)}"
            )


def warn_of_strangers(request: FitRequest, senders: Iterable[str]) -> None:
    """A mistyped name would leave its satellite with the values of all."""
    values = request.given_values
    named = {
        name
        for kind, entries in values.entries.items()
        if request.spec.kinds[kind].about == ABOUT_TRANSMITTER
        for entry in entries
        for name in entry.satellites
    }
    if strangers := sorted(named - set(senders)):
        warn(f"{values.source}: no set is made of {listed(strangers)}, for which it has values")


def _has_defaults(layout: SetLayout) -> bool:
    """Whether the spec itself states the values of a kind of its own."""
    own = layout.own_fields
    is_whole = all(field.raw_if_unknown is not None for field in own)
    return not layout.kind.meaning and is_whole and any(f.default_raw is not None for f in own)


def _series(layout: SetLayout, entries: list[Entry]) -> list[list[Entry]]:
    """The entries for each other time system, or each region, make sets of their own."""
    field = layout.variant_field
    ids = dict.fromkeys(e.raw[field.name] for e in entries if field and field.name in e.raw)
    if field is None or not ids:
        return [entries]
    return [[e for e in entries if e.raw.get(field.name, id_) == id_] for id_ in ids]


def _no_leap_unless_given(layout: SetLayout, given: Mapping[str, int]) -> dict[str, int]:
    """The table's last leap second must not undo a number of leap seconds that the user gave."""
    before, after = map(layout.carriers.get, ("leap_seconds", "leap_seconds_after"))
    if before and after and before.name in given and after.name not in given:
        return {after.name: after.nearest_raw(before.to_value(given[before.name]))}
    return {}


def _moved_polynomial(layout: SetLayout, raw: Mapping[str, int], seconds: float) -> dict[str, int]:
    """The same time offset about a reference time that is so much later."""
    fields = {name: layout.carriers[name] for name in _POLYNOMIAL if name in layout.carriers}
    values = {name: f.to_value(raw[f.name]) for name, f in fields.items() if f.name in raw}
    a0, a1, a2 = (values.get(name, 0.0) for name in _POLYNOMIAL)
    moved = {"a0": a0 + (a1 + a2 * seconds) * seconds, "a1": a1 + 2 * a2 * seconds, "a2": a2}
    return {field.name: field.nearest_raw(moved[name]) for name, field in fields.items()}


@dataclass(frozen=True)
class _Maker:
    request: FitRequest
    orbits: Orbits
    senders: list[str]
    start: int  # GPS ns
    stop: int
    from_the_past: bool
    first_sendings: Mapping[str, int]
    """By satellite, the GPS ns before which nothing is sent about it, where that matters."""

    @property
    def _spec(self) -> SpecData:
        return self.request.spec

    def _is_known(self, kind: str) -> bool:
        """Whether navmsg can make its sets with no values from the user."""
        layout = self._spec.layouts[kind]
        meaning = layout.kind.meaning
        if meaning is None:
            return _has_defaults(layout)
        if KINDS[meaning].values_at:
            return KINDS[meaning].parameters.keys() <= layout.carriers.keys()
        return meaning in STATES or (meaning == "utc" and not self._spec.time.counts_days)

    def has_values(self, kind: str) -> bool:
        return self._is_known(kind) or any(e.raw for e in self.request.given_values.of(kind))

    def sets_of(self, kind: str) -> Iterator[Issued]:
        if not self.has_values(kind):
            return
        layout, entries = self._spec.layouts[kind], self.request.given_values.of(kind)
        if layout.kind.meaning in STATES:
            maker = AlmanacMaker(
                self._spec,
                kind,
                entries,
                sender=self.senders[0],
                from_the_past=self.from_the_past,
                with_clock=self.request.clock,
                latency=self.request.operation.latency,
                first_sendings=self.first_sendings,
            )
            yield from maker.make(self.orbits, self._spans(kind, entries))
            return
        for series, subject in product(_series(layout, entries), self._subjects(kind, entries)):
            relevant = [e for e in series if not e.satellites or subject in e.satellites]
            for serial, (span_start, stop) in enumerate(self._spans(kind, relevant)):
                start = max(span_start, self.first_sendings.get(subject, span_start))
                if start < stop and (made := self._set(kind, relevant, subject, start, serial)):
                    yield Issued(made, start, stop)

    def _subjects(self, kind: str, entries: list[Entry]) -> list[str]:
        about = self._spec.kinds[kind].about
        if about == ABOUT_NONE:
            return [""]
        named = {name for entry in entries for name in entry.satellites}
        return self.senders if about == ABOUT_TRANSMITTER else sorted(named.union(self.senders))

    def _spans(self, kind: str, entries: list[Entry]) -> list[tuple[int, int]]:
        """A new set goes on the air at each update, and whenever the values change."""
        layout = self._spec.layouts[kind]
        update = DAY
        if validity_s := stated_validity_s(layout):
            update = min(update, round(validity_s / 2 * SECOND))
        update = next((entry.update for entry in reversed(entries) if entry.update), update)
        if (self.stop - self.start) // update > _MOST_UPDATES:
            raise NavmsgError(f"{kind} would be updated more than {_MOST_UPDATES} times")
        is_dated = layout.reference_field or layout.carriers.keys() & _TIMES_OF_SENDING
        updates = range(self.start, self.stop, update) if is_dated else [self.start]
        changes = [entry.start for entry in entries if self.start < entry.start < self.stop]
        return list(pairwise([*sorted({*updates, *changes}), self.stop]))

    def _known_raw(self, kind: str, reference: int, sent: int) -> dict[str, int]:
        layout = self._spec.layouts[kind]
        meaning = layout.kind.meaning
        if meaning is None or not self._is_known(kind):
            return {}
        if values_at := KINDS[meaning].values_at:
            orientation = self.request.orientation
            if self.from_the_past:
                orientation = orientation.known_at(sent - self.request.operation.latency)
            values = values_at(reference, ProviderData(orientation))
        else:
            values = utc_values(self._spec, kind, sent)
        carried = {name: field for name, field in layout.carriers.items() if name in values}
        return {field.name: field.nearest_raw(values[name]) for name, field in carried.items()}

    def _set(
        self, kind: str, entries: list[Entry], subject: str, sent: int, serial: int
    ) -> ParameterSet | None:
        """None if it has no values yet, or cannot be made."""
        spec, layout = self._spec, self._spec.layouts[kind]
        given = raw_in_force(entries, subject, sent)
        if not given and not self._is_known(kind):
            return None
        reference = reference_up_to(spec, kind, sent)
        place = f"{kind}{' of ' + subject if subject else ''} at {format_time(sent)}"
        try:
            raw = self._known_raw(kind, reference, sent) | given
        except NavmsgError as error:
            warn(f"{spec.name}: no {place}: {error}")
            return None
        if layout.kind.meaning == "utc":
            self._require_whole_leap(layout, given, raw, place)
            raw |= _no_leap_unless_given(layout, given)
        raw |= self._missing_raw(layout, raw, place)
        try:
            if "a0" in layout.carriers and layout.kind.meaning and layout.reference_field:
                given_at = self._epoch_of_polynomial(layout, entries, sent)
                raw |= _moved_polynomial(layout, raw, (reference - given_at) / SECOND)
            sender = subject if layout.kind.about == ABOUT_TRANSMITTER else self.senders[0]
            return issue_set(
                spec,
                kind,
                raw,
                sender=sender,
                subject=subject,
                sent=sent,
                reference=reference,
                serial=serial,
            )
        except NavmsgError as error:
            warn(f"{spec.name}: no {place}: {error}")
            return None

    def _require_whole_leap(
        self, layout: SetLayout, given: Mapping[str, int], raw: Mapping[str, int], place: str
    ) -> None:
        """A leap second of the user's own must not take the date of one from the table."""
        fields = {name: layout.carriers[name] for name in LEAP_EVENT if name in layout.carriers}
        before, after = layout.carriers.get("leap_seconds"), fields.get("leap_seconds_after")
        if not (before and after and after.name in given and before.name in raw):
            return
        is_leap = after.to_value(raw[after.name]) != before.to_value(raw[before.name])
        lacking = [name for name, field in fields.items() if field.name not in given]
        if is_leap and lacking:
            raise NavmsgError(
                f"{self.request.given_values.source}: {place} announces a leap second, but lacks"
                f" {', '.join(lacking)}"
            )

    def _epoch_of_polynomial(self, layout: SetLayout, entries: list[Entry], sent: int) -> int:
        """When the a0 that is in force holds: at its entry's `from`, or where the sets begin."""
        a0 = layout.carriers["a0"].name
        starts = [e.start for e in entries if a0 in e.raw and ALWAYS < e.start <= sent]
        return max(starts, default=self.start)

    def _missing_raw(self, layout: SetLayout, raw: Mapping[str, int], place: str) -> dict[str, int]:
        """For the parameters that nobody gave. It is an error if the set cannot do without them."""
        meaning = layout.kind.meaning
        required = (
            {name for group in KINDS[meaning].required for name in group} if meaning else set()
        )
        missing, lacking = {}, []
        for name, field in layout.carriers.items():
            if field.name in raw:
                continue
            if field.raw_if_unknown is not None:
                missing[field.name] = field.raw_if_unknown
            elif field.is_own or name in required or name == "other_system":
                lacking.append(name)
            elif name in SATELLITE_TERMS:
                missing[field.name] = unknown_term_raw(self._spec, field)
        if lacking:
            raise NavmsgError(
                f"{self.request.given_values.source}: {place} lacks {', '.join(lacking)}"
            )
        return missing
