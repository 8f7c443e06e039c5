"""The rules of the issue of data. They go by frames, since a decoder drops what breaks them."""

from dataclasses import dataclass, field

from navmsg.codec.assembly.frames import Frame
from navmsg.codec.layout import SetLayout
from navmsg.codec.sets import SECOND
from navmsg.geo.names import listed
from navmsg.geo.time import format_time
from navmsg.scoring.transmitter.airings import Airing, parts_of
from navmsg.scoring.transmitter.recording import Recording, Sent, sender_of
from navmsg.scoring.transmitter.requirements import Outcome


@dataclass
class _Use:
    """The frames that were sent under one issue of data."""

    last: Sent
    contents: dict[tuple[int, str], dict[str, int]] = field(default_factory=dict)
    """By place and message, the integers that must stay."""
    airing: Airing | None = None


class IssueRules:
    """For one kind of set. If it has no issue of data, its reference time stands in.

    reuse: ns after its last frame for which an issue stays taken, beyond its set's validity.
    """

    def __init__(
        self,
        recording: Recording,
        kind: str,
        airings: list[Airing],
        reuse: int,
        outcomes: dict[str, Outcome],
    ) -> None:
        self._recording, self._kind, self._reuse = recording, kind, reuse
        self._content, self._early_reuse = outcomes["content"], outcomes["reuse"]
        self._cut_over = outcomes["cut-over"]
        self._airing_of = {sent: airing for airing in airings for sent in airing.frames}
        has_issue = "issue" in recording.spec.layouts[kind].carriers
        self._label = "issue" if has_issue else "time_of_week"
        self._uses: dict[float, _Use] = {}
        self._current: float | None = None

    def check(self) -> None:
        recording = self._recording
        for sent in recording.frames:
            if sender_of(sent.frame) not in (None, recording.satellite):
                continue
            for layout, seen in parts_of(sent.frame, self._kind):
                issue = seen.value(self._label)
                if issue is not None and seen.message.name not in layout.standalone:
                    self._hear(sent, layout, seen, issue)
        messages = recording.spec.layouts[self._kind].messages
        if not any(self._label in message.carriers for message in messages):
            for outcome in (self._content, self._early_reuse, self._cut_over):
                outcome.cannot_check(f"the {self._kind} has no issue of data", recording.name)

    def _named(self, issue: float) -> str:
        return f"{self._kind} {'issue' if self._label == 'issue' else 'time'} {issue:.10g}"

    def _hear(self, sent: Sent, layout: SetLayout, seen: Frame, issue: float) -> None:
        name = seen.message.name
        content = {each: seen.raw[each] for each in layout.shared_fields[name, name]}
        use = self._uses.get(issue)
        earlier = use.contents.get((layout.place, name), content) if use else content
        changed = [each for each in content if content[each] != earlier[each]]
        self._content.checked += 1
        if issue != self._current:
            if self._current is not None:
                self._check_cut_over(sent, issue, self._current, is_new=bool(changed))
            if changed:
                use = None
        elif use and changed:
            if self._is_taken(use, sent) or self._follows_closely(use.last, sent):
                text = f"under {self._named(issue)}, {name} changes in {listed(changed, 4)}"
                self._content.findings.append(self._recording.finding(sent, text))
            else:  # the satellite was not heard for long, and the issue has come round
                use = None
        use = self._uses[issue] = use or _Use(sent)
        use.last, use.airing = sent, self._airing_of.get(sent, use.airing)
        use.contents[layout.place, name] = content
        self._current = issue

    def _follows_closely(self, last: Sent, sent: Sent) -> bool:
        if last.time is None or sent.time is None:
            return True
        return sent.time - last.time <= self._recording.spec.validity_s * SECOND

    def _is_taken(self, use: _Use, sent: Sent) -> bool:
        """Whether a receiver may still hold the set of this use when a frame is sent."""
        now, last = sent.time, use.last.time
        if now is None and (airing := self._airing_of.get(sent)):
            now, _ = airing.set.valid_span
        if now is not None and use.airing:
            _, valid_until = use.airing.set.valid_span
            return now <= valid_until or (last is not None and now - last < self._reuse)
        if now is None or last is None:
            self._early_reuse.cannot_check(
                "an issue recurs at an unknown time", self._recording.name
            )
            return False
        return now - last < max(self._reuse, self._recording.spec.update_s * SECOND)

    def _check_cut_over(self, sent: Sent, issue: float, old_issue: float, is_new: bool) -> None:
        """`is_new` says that the content differs from what was last sent under this issue."""
        recording, timetable = self._recording, self._recording.timetable
        self._cut_over.checked += 1
        self._early_reuse.checked += 1
        use, last = self._uses.get(issue), self._uses[old_issue].last
        if self._reuse and sent.time is None:
            self._early_reuse.cannot_check("the frames have no times", recording.name)
        if use and is_new and self._is_taken(use, sent):
            when = "" if use.last.time is None else f" at {format_time(use.last.time)}"
            text = f"{self._named(issue)} is reused too soon after its last frame{when}"
            self._early_reuse.findings.append(recording.finding(sent, text))
        if use and not is_new and self._is_taken(use, sent):
            text = f"{self._named(issue)} returns after {old_issue:.10g}"
            self._cut_over.findings.append(recording.finding(sent, text))
        elif timetable and sent.slot is not None and last.slot is not None:
            round_start = timetable.first_of_round(self._kind, sent.slot)
            if round_start <= last.slot < sent.slot:
                text = f"{self._named(issue)} follows {old_issue:.10g} within one round"
                self._cut_over.findings.append(recording.finding(sent, text))
