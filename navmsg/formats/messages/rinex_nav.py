"""Reading RINEX navigation files, versions 2 to 4."""

from collections import Counter
from collections.abc import Iterator

from navmsg.catalog import builtin_spec
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, RangeError, count, warn
from navmsg.files.damage import Damage
from navmsg.files.io import as_text, joined
from navmsg.formats.messages import rinex_header
from navmsg.formats.messages.message_file import MessageFile, MessageForm
from navmsg.formats.messages.rinex_corrections import correction_of, signal_of
from navmsg.formats.messages.rinex_header import FileTime
from navmsg.formats.messages.rinex_layout import Record, gps_time
from navmsg.formats.messages.rinex_leap_seconds import LeapSeconds
from navmsg.formats.messages.rinex_lines import (
    Line,
    LineError,
    Lines,
    blocks,
    header_and_body,
    joined_files,
    name_of_records,
    record_of_lines,
    rinex_type,
    type_of_file,
)
from navmsg.formats.messages.rinex_records import SPECS, outage_of, set_of

_A_FURTHER_KIND = "utc"  # every whole message has it


class _Reader:
    """A bad record costs only itself, unless most are bad. So does a bad line of the header."""

    def __init__(self, file: MessageFile) -> None:
        self._file = file
        self._damage = Damage(file.source)
        self._mended = Counter[str]()
        self._leap_line: Line | None = None  # of the header that was read last

    def read(self, text: str) -> list[ParameterSet]:
        sets = [found for lines in joined_files(text) for found in self._sets_of_file(lines)]
        source, counts = self._file.source, self._file.counts
        self._damage.report(len(sets))
        for mend, records in self._mended.items():
            warn(f"{source}: {count(records, 'record')} with {mend}")
        counts.sets = len(sets)
        counts.rejected_frames = self._damage.records
        return sets

    def _sets_of_file(self, lines: Lines) -> list[ParameterSet]:
        file = self._file
        file_type = type_of_file(lines[0] if lines else Line(1, ""), file.source)
        header, body = header_and_body(lines, file.source)
        self._leap_line = rinex_header.leap_line(header)
        sets = []
        for block in blocks(body, file_type.version):
            line_number = block[0].number
            try:
                record = record_of_lines(block, file_type, self._damage, file.counts)
                if record and (parameter_set := self._set(record, line_number)):
                    sets.append(parameter_set)
            except LineError as error:
                self._damage.add(error.line_number, error)
            except NavmsgError as error:
                self._damage.add(line_number, error)
        return sets + list(self._sets_of_header(header, file_type.system, sets))

    def _set(self, record: Record, line_number: int) -> ParameterSet | None:
        try:
            if record.type in SPECS:
                return self._ephemeris_or_orientation(record, line_number)
            if correction := self._correction(record):
                return correction
        except NavmsgError as error:
            raise NavmsgError(f"{record.satellite}: {error}") from None
        name = name_of_records(record.type, record.subtype)
        is_wanted = self._file.spec_for(signal_of(record), _A_FURTHER_KIND) is not None
        self._file.counts.pass_over(name if is_wanted else f"{record.kind} records")
        return None

    def _ephemeris_or_orientation(self, record: Record, line_number: int) -> ParameterSet:
        spec = builtin_spec(SPECS[record.type])
        try:
            return set_of(record, spec, self._mended)
        except RangeError as error:
            # Without its word against the satellite, other sets would be used during the outage.
            if outage := outage_of(record, spec):
                place = f"{self._file.source}: line {line_number}: {record.satellite}"
                warn(f"{place}: {error}; the record is kept for its health word alone")
                return outage
            raise

    def _correction(self, record: Record) -> ParameterSet | None:
        """None if it is not wanted, or its signal sends no such set."""
        spec = self._file.spec_for(signal_of(record), _A_FURTHER_KIND)
        return correction_of(record, spec, self._leap_seconds(record)) if spec else None

    def _leap_seconds(self, record: Record) -> LeapSeconds | None:
        if self._leap_line is None:
            return None
        try:
            content = self._leap_line.text[: rinex_header.LABEL_COLUMN]
            return LeapSeconds.of_line(content, gps_time(record.system, record.epoch))
        except NavmsgError as error:
            self._warn_of_line(self._leap_line, f"{error}; navmsg's own table is used")
            self._leap_line = None
            return None

    def _sets_of_header(
        self, header: Lines, system: str, sets: list[ParameterSet]
    ) -> Iterator[ParameterSet]:
        file = self._file
        entries = rinex_header.entries(header, system)
        if not entries or not (
            file.all_kinds or (file.spec and _A_FURTHER_KIND in file.spec.layouts)
        ):
            return
        if ephemerides := [found for found in sets if found.kind == EPHEMERIS]:
            time = FileTime.of(ephemerides)
        elif file.near is not None:
            time = FileTime(file.near, file.near)
        else:
            for _ in entries:
                file.counts.pass_over("header lines that no ephemeris dates")
            return
        for entry in entries:
            if not rinex_header.is_known(entry):
                file.counts.pass_over(f"{entry.name} in the header")
                continue
            try:
                record = rinex_header.record_of_entry(entry, time)
                if record and (correction := self._correction(record)):
                    yield correction
            except NavmsgError as error:
                self._warn_of_line(entry.lines[0], f"{entry.name} is left out: {error}")

    def _warn_of_line(self, line: Line, fault: str) -> None:
        warn(f"{self._file.source}: line {line.number}: {fault}")


def _read(file: MessageFile, chunks: Iterator[bytes]) -> list[ParameterSet]:
    return file.screened(_Reader(file).read(as_text(joined(chunks, file.source))))


FORM = MessageForm("RINEX", lambda head: rinex_type(head) is not None, _read)
