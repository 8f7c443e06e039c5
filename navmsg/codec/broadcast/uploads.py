"""The sets that a satellite has to send, and which of them is on the air."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from navmsg.codec.sets import ParameterSet, topic_of

UNDATED = 0
"""As `since`, for a set that states no time."""


class Upload(NamedTuple):
    """A set, and when it goes on the air in the place of the one before. Times are GPS ns."""

    set: ParameterSet
    since: int
    valid_span: tuple[int, int] | None = None
    """If it has one, it is not sent after it. If not, it stands until it is replaced."""


class Uploads:
    """Those of one satellite, by kind. A kind that is about other satellites, also by subject.

    Variants, such as the offsets to two time systems, hold side by side.
    """

    def __init__(self, uploads: Iterable[Upload]) -> None:
        self._series: dict[tuple[str, str], dict[int, list[Upload]]] = defaultdict(dict)
        for upload in sorted(uploads, key=lambda upload: upload.since):
            subject = upload.set.subject if upload.set.layout.subject_field else ""
            variants = self._series[upload.set.kind, subject]
            variants.setdefault(topic_of(upload.set).variant, []).append(upload)
        self._subjects: dict[str, list[str]] = defaultdict(list)
        for kind, subject in sorted(self._series, key=lambda key: (len(key[1]), key)):
            self._subjects[kind].append(subject)

    def subjects(self, kind: str) -> list[str]:
        """The satellites that sets of a kind are about, in order."""
        return self._subjects.get(kind, [])

    def on_air(self, kind: str, subject: str, time: int) -> list[ParameterSet]:
        """One set of each variant that has any at a time."""
        variants = self._series.get((kind, subject), {})
        in_force = (_in_force(variants[variant], time) for variant in sorted(variants))
        return [parameter_set for parameter_set in in_force if parameter_set]


def _in_force(series: list[Upload], time: int) -> ParameterSet | None:
    """The latest set up to a time. Failing that, the next one if it holds already.

    A recording tells only when a set was first seen, and it may have been on the air before.
    """
    begun = bisect_right(series, time, key=lambda upload: upload.since)
    if begun:
        latest = series[begun - 1]
        if latest.valid_span is None or time <= latest.valid_span[1]:
            return latest.set
    if begun < len(series):
        following = series[begun]
        if following.valid_span is None or following.valid_span[0] <= time:
            return following.set
    return None
