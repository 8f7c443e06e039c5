"""The sets of many uploads, and what went wrong with them, summed up in a few warnings."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from navmsg.errors import NavmsgError, count, warn
from navmsg.fitting.results import FittedSets, Flag, tally
from navmsg.provider.fit_notes import Note, Topic
from navmsg.provider.upload_plan import Upload

PREDICTION_SOURCE = "the prediction"
"""What the fit of one upload calls its input. The log names the upload instead."""

_COUNTED_FROM_FLAGS = (Topic.SKIPPED_WINDOWS, Topic.SETS_WITHOUT_CLOCK)


class _Failure(NamedTuple):
    upload: Upload
    error: NavmsgError


class UploadLog:
    def __init__(self, source: str) -> None:
        self.source = source
        self.sets = FittedSets()
        self.failures: list[_Failure] = []
        self._notes: dict[Topic, list[tuple[Upload, str]]] = defaultdict(list)

    def add(self, upload: Upload, sets: FittedSets, notes: Iterable[Note]) -> None:
        self.sets.absorb(sets)
        for note in notes:
            if note.topic not in _COUNTED_FROM_FLAGS:
                self._notes[note.topic].append((upload, note.text))

    def skip(self, upload: Upload, cause: str) -> None:
        """Flag all the windows of an upload that gave no set."""
        self.sets.skipped += upload.flags(upload.due, cause)
        self.sets.lost_uploads.append(Flag(upload.satellite, upload.start, upload.stop, cause))

    def fail(self, upload: Upload, cause: str, error: NavmsgError) -> None:
        """Skip an upload, and keep the error to show."""
        self.skip(upload, cause)
        self.failures.append(_Failure(upload, error))

    def first_error(self) -> NavmsgError:
        """That of the first failure, reworded to name the source and the upload."""
        upload, error = self.failures[0]
        cause = str(error).removeprefix(f"{PREDICTION_SOURCE}: ")
        error.args = (f"{self.source}: {upload}: {cause}",)
        return error

    def warn_of_all(self) -> None:
        """One warning for each topic, however many uploads it concerns."""
        if flags := self.sets.skipped:
            warn(f"{self.source}: {count(len(flags), 'window')} gave no set ({tally(flags)})")
        if self.failures:
            warn(f"{self.first_error()} ({count(len(self.failures), 'upload')} failed)")
        if flags := self.sets.without_clock:
            warn(f"{self.source}: no clock in {count(len(flags), 'set')} ({tally(flags)})")
        for (first_upload, text), *later in self._notes.values():
            others = f" and {count(len(later), 'other')}" if later else ""
            warn(f"{self.source}: in {first_upload}{others}: {text}")
