"""The almanacs of a span of time, fitted to the orbits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from navmsg.codec.layout import UnfitValue
from navmsg.codec.sets import ParameterSet
from navmsg.codec.spec_data import SpecData
from navmsg.errors import FitError, RangeError, count, warn
from navmsg.fitting.almanac_fit import AlmanacFit, clock_raw
from navmsg.geo.names import listed
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import DAY, format_time
from navmsg.meanings.almanac import Earth
from navmsg.meanings.terms import unsent_terms
from navmsg.provider.given_values import Entry, raw_in_force
from navmsg.provider.issuing import Issued, issue_set, reference_up_to

_ARC = DAY  # of orbit that an almanac is fitted to, unless it must serve longer with hindsight


@dataclass(frozen=True)
class AlmanacMaker:
    spec: SpecData
    kind: str
    entries: list[Entry]
    sender: str
    from_the_past: bool
    with_clock: bool
    latency: int = 0
    """The ns by which the newest sample is older than a predicted almanac's sending."""
    first_sendings: Mapping[str, int] = field(default_factory=dict)
    """By satellite, the GPS ns before which nothing is sent about it."""

    def make(self, orbits: Orbits, spans: list[tuple[int, int]]) -> Iterator[Issued]:
        """For each span on the air and each satellite. One that fails costs only itself."""
        lost: list[tuple[str, str]] = []
        zero_clocks: set[str] = set()
        for serial, (span_start, stop) in enumerate(spans):
            for name, track in orbits.items():
                start = max(span_start, self.first_sendings.get(name, span_start))
                if start >= stop:
                    continue
                try:
                    almanac = self._almanac(name, track, start, stop, serial, zero_clocks)
                except (FitError, RangeError) as error:
                    lost.append((name, f"{name} at {format_time(start)}: {error}"))
                else:
                    yield Issued(almanac, start, stop)
        if lost:
            names = listed(sorted({name for name, _ in lost}))
            _, first_cause = lost[0]
            warn(
                f"{orbits.source}: {count(len(lost), 'set')} of {self.kind} left out, of {names};"
                f" {first_cause}"
            )
        if zero_clocks:
            warn(
                f"{orbits.source}: {self.kind} cannot say that there is no clock, and states zero"
                f" for {listed(sorted(zero_clocks))}"
            )

    def _arc(self, track: Track, start: int, stop: int) -> tuple[Track, int]:
        """The samples to fit, and the reference time."""
        if self.from_the_past:
            known_until = start - self.latency
            arc = track[(track.times > known_until - _ARC) & (track.times <= known_until)]
            if len(burns := track.manoeuvres[track.manoeuvres <= known_until]):
                arc = arc[arc.times >= np.max(burns)]
            return arc, reference_up_to(self.spec, self.kind, start)
        length = max(stop - start, _ARC)
        # A short last span takes samples from before it, so that the rates are well fitted.
        arc = track[(track.times >= stop - length) & (track.times <= stop)]
        return arc, reference_up_to(self.spec, self.kind, (start + stop) // 2)

    def _almanac(
        self, name: str, track: Track, start: int, stop: int, serial: int, zero_clocks: set[str]
    ) -> ParameterSet:
        spec, layout = self.spec, self.spec.layouts[self.kind]
        arc, reference = self._arc(track, start, stop)
        _, time_of_week = spec.time.week_and_seconds(reference)
        unsent = unsent_terms(spec, self.kind, int(name[1:])) | {"time_of_week": time_of_week}
        fit = AlmanacFit(layout, unsent, Earth.of(spec.constants), arc, reference)
        raw = fit.solve(to_predict=self.from_the_past)
        if "af0" in layout.carriers:
            flag = layout.carriers.get("has_clock")
            try:
                clock = clock_raw(layout, arc, reference) if self.with_clock else None
            except UnfitValue:
                if flag is None:
                    raise
                clock = None
            raw |= clock or {}
            if flag:
                raw[flag.name] = flag.nearest_raw(float(clock is not None))
            elif clock is None:
                zero_clocks.add(name)
        raw |= raw_in_force(self.entries, name, start)
        return issue_set(
            spec,
            self.kind,
            raw,
            sender=self.sender,
            subject=name,
            sent=start,
            reference=reference,
            serial=serial,
        )
