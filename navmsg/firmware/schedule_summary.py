"""A schedule in words and figures, for `navmsg specs` and the interface document."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from navmsg.codec.broadcast.timetable import required_schedule
from navmsg.codec.layout import EPHEMERIS, OTHER
from navmsg.codec.schedule.plan import CYCLE_START, FRAME_END, FRAME_START, Schedule, Turn
from navmsg.codec.schedule.rounds import Page, Run, longest_interval_s, page_of, waits_s
from navmsg.codec.spec_data import SpecData
from navmsg.models.registry import model_of

_TRANSMIT_TIMES = {"transmit_time", "transmit_hour"}
_INSTANTS = {
    FRAME_START: "the start of that frame",
    FRAME_END: "the start of the next frame",
    CYCLE_START: "the start of the cycle",
}


def plain_number(number: float) -> str:
    return f"{number:.7g}"


@dataclass(frozen=True)
class SlotRow:
    start_s: float  # in the cycle
    turns: str


@dataclass(frozen=True)
class Repeat:
    kind: str
    interval_s: float | None
    """The longest from one sending of a frame to the next. None if a frame has no turn."""
    per_satellite: bool = False
    """Whether that time is to be taken once for each satellite that the sets are about."""

    @property
    def words(self) -> str:
        if self.interval_s is None:
            return "not in the schedule"
        return f"{plain_number(self.interval_s)} s" + " for each satellite" * self.per_satellite


@dataclass(frozen=True)
class ScheduleSummary:
    bit_rate: float  # bit/s
    cycle_s: float
    pattern_s: float
    offset_s: float
    transmit_time: str | None
    """What it names, if frames have one."""
    filler: str | None
    slots: list[SlotRow]
    repeats: list[Repeat]
    mean_first_ephemeris_s: float | None
    longest_first_ephemeris_s: float | None
    first_range_s: tuple[float, float] | None = None
    """The mean and the longest time to both ephemeris and clock, if the clock is sent apart."""

    @property
    def first_ephemeris_words(self) -> str:
        if self.mean_first_ephemeris_s is None:
            return "The schedule lacks a message that a receiver needs for a position."
        words = (
            f"With no frame lost, the time to first ephemeris is {self.mean_first_ephemeris_s:.4g}"
            f" s on average and {self.longest_first_ephemeris_s:.4g} s at most."
        )
        if self.first_range_s is None:
            return words
        mean_s, longest_s = self.first_range_s
        return f"{words} With a clock too, it is {mean_s:.4g} and {longest_s:.4g} s."


def _name(spec: SpecData, turn: Turn) -> str:
    if turn.message == OTHER and (type_slot := spec.messages[0].type_slot):
        return f"type {dict(turn.raw)[type_slot.field.name]}"
    return turn.message or "filler"


def _satellites(turns: Sequence[Turn]) -> str:
    numbers = [number for turn in turns for number in turn.about]
    if len(turns) > 2 and numbers == list(range(numbers[0], numbers[0] + len(turns))):
        return f"{numbers[0]} to {numbers[-1]}"
    return ", ".join("+".join(map(str, turn.about)) for turn in turns)


def _turn_words(spec: SpecData, turns: Sequence[Turn]) -> Iterator[str]:
    """Neighbours of one message are named together."""
    for (name, is_about), group in groupby(turns, lambda t: (_name(spec, t), bool(t.about))):
        alike = list(group)
        if is_about:
            yield f"{name} (about {_satellites(alike)})"
        else:
            yield name if len(alike) == 1 else f"{name} ({len(alike)} times)"


def _runs(spec: SpecData, kind: str) -> list[Run]:
    """What a receiver needs for a set. Where it may stand at several places, any of them serves."""
    first, *others = spec.places[kind]
    alike = [first, *(other for other in others if len(other.messages) == len(first.messages))]
    runs: list[list[set[str]]] = []
    for index, message in enumerate(first.messages):
        names = {layout.messages[index].name for layout in alike}
        if runs and message.name in first.followers:
            runs[-1].append(names)
        else:
            runs.append([names])
    return list(runs)


def _repeat(spec: SpecData, schedule: Schedule, kind: str) -> Repeat:
    groups = [names for run in _runs(spec, kind) for names in run]
    sent = {turn.message for turn in schedule.turns}
    if any(sent.isdisjoint(names) for names in groups):
        return Repeat(kind, None)
    is_about_others = spec.layouts[kind].subject_field is not None
    places: dict[tuple[int, Page | None], list[int]] = defaultdict(list)
    for place, turn in enumerate(schedule.turns):
        for index, names in enumerate(groups):
            if turn.message in names:
                places[index, page_of(turn) if is_about_others else None].append(place)
    interval = max(longest_interval_s(schedule, of_one) for of_one in places.values())
    rotates = is_about_others and not any(schedule.turns[at[0]].about for at in places.values())
    if rotates:  # through as many satellites at once as there are places
        layouts = spec.places[kind]
        interval /= max(sum(layout.messages[0].name in sent for layout in layouts), 1)
    return Repeat(kind, float(interval), rotates)


def schedule_summary(spec: SpecData) -> ScheduleSummary:
    schedule = required_schedule(spec)
    needed_kinds = [EPHEMERIS, *(kind.name for kind in model_of(spec).needs)]
    needed = [run for kind in needed_kinds for run in _runs(spec, kind)]
    mean_s, longest_s = waits_s(schedule, needed) or (None, None)
    with_clock = (
        waits_s(schedule, needed + _runs(spec, spec.clock_kind)) if spec.clock_kind else None
    )
    is_timed = any(message.carriers.keys() & _TRANSMIT_TIMES for message in spec.messages)
    return ScheduleSummary(
        bit_rate=float(schedule.bit_rate),
        cycle_s=float(schedule.cycle_s),
        pattern_s=float(schedule.pattern_s),
        offset_s=float(schedule.offset_s),
        transmit_time=_INSTANTS[schedule.transmit_time] if is_timed else None,
        filler=_name(spec, schedule.filler) if schedule.filler else None,
        slots=[
            SlotRow(float(start / schedule.bit_rate), "; ".join(_turn_words(spec, turns)))
            for start, turns in zip(schedule.slot_starts, schedule.slots, strict=False)
        ],
        repeats=[_repeat(spec, schedule, kind) for kind in spec.layouts if kind != OTHER],
        mean_first_ephemeris_s=mean_s,
        longest_first_ephemeris_s=longest_s,
        first_range_s=with_clock,
    )
