"""Reading all position records of an SP3 file at once, for speed.

This serves files that are written exactly as the format says. The reading by line takes the rest,
and is the plain version that this one is tested against.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from navmsg.arrays import Floats, Ints
from navmsg.formats.orbits import sp3_layout as layout
from navmsg.formats.orbits.joining import Piece
from navmsg.formats.orbits.samples import LEAST_RADIUS
from navmsg.formats.orbits.sp3_layout import KM, MICROSECOND, MISSING
from navmsg.formats.orbits.sp3_lines import LineReader, satellite_of
from navmsg.geo.orbits import Track

_POINT = 7  # the column of the decimal point in F14.6
_DECIMALS_SCALE = 1e6
_RECORD_LENGTH = layout.CLOCK.stop
_ID_BYTES = 3


class _Records(NamedTuple):
    """The position records of a file, a row each."""

    line_numbers: Ints  # from 1
    ids: Ints  # the satellite's three characters as one number
    positions: Floats  # (n, 3), km
    clocks: Floats  # µs
    clock_event_rows: Ints
    manoeuvre_rows: Ints
    other_lines: list[tuple[int, str]]  # all that are no position, with their numbers


def _integers(digits: Ints) -> NDArray[np.int32]:
    """From decimal digits (places, n), the highest first."""
    values = np.zeros(digits.shape[1], np.int32)
    for place in digits:
        values *= 10
        values += place
    return values


def _numbers(characters: Ints) -> Floats | None:
    """From characters (14, n) in the form F14.6. None if any has another form."""
    before_point, after_point = slice(_POINT), slice(_POINT + 1, None)
    digits = characters - ord("0")  # bytes wrap round, so all other characters give 10 or more
    is_digit = digits < 10
    is_space = characters[before_point] == ord(" ")
    is_minus = characters[before_point] == ord("-")
    is_whole_digit = is_digit[before_point]
    is_well_formed = (
        np.all(characters[_POINT] == ord("."))
        and is_digit[after_point].all()
        # Before the point: spaces, then at most one minus, then digits.
        and np.all(is_space | is_minus | is_whole_digit)
        and np.all(is_space[:-1] | is_whole_digit[1:])
    )
    if not is_well_formed:
        return None
    digits *= is_digit  # spaces and signs count as zeros; a product is quicker than a selection
    millionths = _integers(digits[before_point]) * _DECIMALS_SCALE + _integers(digits[after_point])
    return millionths / np.where(is_minus.any(axis=0), -_DECIMALS_SCALE, _DECIMALS_SCALE)


def _ids(records: Ints) -> Ints:
    """The first four bytes of each record as one big-endian number, less the leading P."""
    words = np.ascontiguousarray(records[:, : layout.SATELLITE.stop]).view(">u4").ravel()
    return words.astype(np.int64) & 0xFFFFFF


def _position_records(text: str) -> _Records | None:
    """None if there are velocities, or any record out of the ordinary."""
    padding = b"\n" * (layout.MANOEUVRE_FLAG + 2)  # so that the last line has every column
    data = np.frombuffer(text.encode("latin-1", "replace") + padding, np.uint8)
    ends = np.flatnonzero(data[: len(text) + 1] == ord("\n"))
    starts = np.concatenate([[0], ends[:-1] + 1])
    kinds = data[starts]
    lines = np.flatnonzero(kinds == ord("P"))
    lengths = (ends - starts)[lines]
    if not len(lines) or lengths.min() < _RECORD_LENGTH or np.isin(kinds, list(b"pVv")).any():
        return None
    records = sliding_window_view(data, _RECORD_LENGTH)[starts[lines]]
    cells = records[:, layout.X.start :].reshape(-1, layout.VALUE_WIDTH)
    values = _numbers(np.ascontiguousarray(cells.T))
    if values is None:
        return None
    positions, clocks = np.hsplit(values.reshape(len(lines), -1), [3])

    def flagged(column: int, letter: str) -> Ints:
        marks = data[starts[lines] + column]
        is_letter = (marks == ord(letter)) | (marks == ord(letter.lower()))
        return np.flatnonzero((lengths > column) & is_letter)

    others = np.flatnonzero(kinds != ord("P")).tolist()
    return _Records(
        line_numbers=lines + 1,
        ids=_ids(records),
        positions=positions,
        clocks=clocks.ravel(),
        clock_event_rows=flagged(layout.CLOCK_EVENT_FLAG, "E"),
        manoeuvre_rows=flagged(layout.MANOEUVRE_FLAG, "M"),
        other_lines=[(line + 1, text[starts[line] : ends[line]]) for line in others],
    )


def _are_orbits_or_missing(positions: Floats) -> bool:
    radii = KM * np.sqrt(np.einsum("ij,ij->i", positions, positions))
    doubtful = positions[(radii <= LEAST_RADIUS) | (radii >= KM * MISSING)]
    is_zero = ~doubtful.any(axis=1)
    is_marked = (np.abs(doubtful) >= MISSING).any(axis=1)
    return bool(np.all(is_zero | is_marked))


def _is_one_file_in_order(records: _Records) -> bool:
    """Whether there is one header, and an epoch before the first position."""
    first_lines = [line for _, line in records.other_lines if layout.as_first_line(line)]
    epoch_lines = (number for number, line in records.other_lines if line.startswith("*"))
    return len(first_lines) == 1 and bool(next(epoch_lines, math.inf) < records.line_numbers[0])


def _times(reader: LineReader, records: _Records) -> Ints | None:
    """The epoch of each record, from the other lines. None if any of those is bad."""
    epoch_lines, epoch_times = [], []
    for number, line in records.other_lines:
        reader.read(number, line)
        if line.startswith("*"):
            epoch_lines.append(number)
            epoch_times.append(reader.time)
    if reader.damage.records or None in epoch_times:
        return None
    return np.array(epoch_times)[np.searchsorted(epoch_lines, records.line_numbers) - 1]


def _tracks(records: _Records, times: Ints, satellites: Ints) -> list[Track]:
    """A track for each satellite. `satellites` numbers those of the records from 0."""
    x, y, z = np.abs(records.positions).T
    largest = np.maximum(np.maximum(x, y), z)
    present = np.flatnonzero((largest > 0) & (largest < MISSING))
    rows = present[np.argsort(satellites[present].astype(np.int32), kind="stable")]
    clocks = records.clocks[rows]
    clocks = np.where(np.abs(clocks) < MISSING, clocks * MICROSECOND, np.nan)
    positions = records.positions[rows] * KM
    velocities = np.full_like(positions, np.nan)
    sorted_times = times[rows]
    edges = np.searchsorted(satellites[rows], np.arange(satellites.max() + 1)).tolist()
    tracks = []
    for start, stop in pairwise([*edges, len(rows)]):
        own = slice(start, stop)
        tracks.append(Track(sorted_times[own], positions[own], velocities[own], clocks[own]))

    def times_of(flagged_rows: Ints, satellite: int) -> Ints:
        return times[flagged_rows[satellites[flagged_rows] == satellite]]

    flagged_rows = np.concatenate([records.manoeuvre_rows, records.clock_event_rows])
    for satellite in np.unique(satellites[flagged_rows]).tolist():
        tracks[satellite] = replace(
            tracks[satellite],
            manoeuvres=times_of(records.manoeuvre_rows, satellite),
            clock_jumps=times_of(records.clock_event_rows, satellite),
        )
    return tracks


def pieces_by_column(reader: LineReader, text: str) -> list[Piece] | None:
    """None if there is a fault that only the reading by line can place. `reader` is then spent."""
    records = _position_records(text)
    if not (
        records and _are_orbits_or_missing(records.positions) and _is_one_file_in_order(records)
    ):
        return None
    if (times := _times(reader, records)) is None:
        return None
    ids, satellites = np.unique(records.ids, return_inverse=True)
    names = [satellite_of(code.to_bytes(_ID_BYTES).decode("latin-1")) for code in ids.tolist()]
    if len(set(names)) < len(names) or not all(map(reader.is_name, names)):
        return None
    tracks = _tracks(records, times, satellites)
    reader.good = sum(map(len, tracks))
    reader.missing = len(times) - reader.good
    return [Piece(name, track, reader.source) for name, track in zip(names, tracks, strict=True)]
