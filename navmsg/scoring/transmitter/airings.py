"""In which frames each orbit and clock was sent, and from when a listener had it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from navmsg.codec.assembly.frames import Frame
from navmsg.codec.composing import at_place, layout_at
from navmsg.codec.layout import SetLayout
from navmsg.codec.sets import ParameterSet
from navmsg.geo.time import format_time
from navmsg.scoring.transmitter.recording import Recording, Sent

Content = tuple[object, ...]
"""Equal for two copies of one frame of a set, whenever they were sent."""


@dataclass(eq=False)
class Airing:
    set: ParameterSet
    frames: list[Sent] = field(default_factory=list)
    whole_with: Sent | None = None
    """The frame with which all its messages had been heard."""
    held_from: int | None = None
    """The end of that frame, in GPS ns."""

    def __str__(self) -> str:
        issue = f" of issue {self.set.issue}" if "issue" in self.set.values else ""
        return f"the {self.set.kind}{issue} for {format_time(self.set.reference_time)}"


def content_of(layout: SetLayout, message: str, raw: Mapping[str, int]) -> Content:
    return layout.place, message, *(raw[name] for name in layout.shared_fields[message, message])


def parts_of(frame: Frame, kind: str) -> Iterator[tuple[SetLayout, Frame]]:
    """The frame as each set of this kind sees it that it feeds."""
    for place in frame.message.feeds:
        if place.kind == kind:
            layout = layout_at(frame.spec, place)
            yield layout, frame.seen_by(layout)


def _contents(parameter_set: ParameterSet) -> Iterator[set[Content]]:
    """For each place in which the set may be sent, those of its frames."""
    for layout in parameter_set.spec.places[parameter_set.kind]:
        if "clock_message" in parameter_set.given:  # its clock came in a message of another kind
            raw, names = parameter_set.raw, layout.views.keys() & parameter_set.layout.views.keys()
        else:
            raw, names = layout.parted(at_place(parameter_set, layout.place).raw), set(layout.views)
        yield {content_of(layout, name, raw) for name in names}


def airings_of(recording: Recording, kind: str) -> list[Airing]:
    """Those of the sets that were heard whole, in that order; without frames, by their times."""
    airings = [Airing(each) for each in dict.fromkeys(recording.sets) if each.kind == kind]
    if not recording.frames:
        return sorted(airings, key=lambda airing: airing.set.reference_time)
    awaited = {airing: list(_contents(airing.set)) for airing in airings}
    by_content: dict[Content, list[Airing]] = defaultdict(list)
    for airing, places in awaited.items():
        for content in set().union(*places):
            by_content[content].append(airing)
    whole = []
    for sent in recording.frames:
        for layout, seen in parts_of(sent.frame, kind):
            content = content_of(layout, seen.message.name, seen.raw)
            sharing = by_content.get(content, [])
            for airing in sharing:
                # A frame that several sets have in common says nothing of when one is on the air.
                if len(sharing) == 1:
                    airing.frames.append(sent)
                for contents in awaited[airing]:
                    contents.discard(content)
                if airing.whole_with is None and not all(awaited[airing]):
                    airing.whole_with = sent
                    if sent.time is not None:
                        airing.held_from = sent.time + recording.duration(sent)
                    whole.append(airing)
    return whole
