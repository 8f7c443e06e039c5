"""Judging a transmitter."""

from collections.abc import Iterable
from typing import Any

from navmsg.catalog import SpecLike, load_spec
from navmsg.codec.reception import Reception
from navmsg.errors import NavmsgError, naming
from navmsg.files.io import PathLike, read_chunks
from navmsg.formats.messages.set_reader import SetReader
from navmsg.formats.messages.signal_specs import has_two_specs, whole_message_spec
from navmsg.geo.names import satellite_name, select_names
from navmsg.geo.orbits import Orbits, numbered
from navmsg.geo.time import Duration, as_time, parse_duration
from navmsg.scoring.transmitter import judging
from navmsg.scoring.transmitter.judgement import Judgement
from navmsg.scoring.transmitter.recording import recordings_of
from navmsg.scoring.transmitter.timing import first_whole_block


def judge_transmitter(
    source: PathLike | bytes,
    spec: SpecLike,
    orbits: Orbits | None = None,
    *,
    sisre: float | None = None,
    jump: float | None = None,
    reuse: Duration | None = None,
    without: str | Iterable[str] = (),
    satellite: str | None = None,
    start: Any = None,
    near: Any = None,
    symbols: str | None = None,
    epoch: Any = None,
) -> Judgement:
    """Check what was sent: framing, schedule, issues of data, continuity and SISRE.

    source: a stream or any log that `read_sets` reads, as a path or as its bytes
    spec: a name, a file or a Spec. A GNSS signal is judged by the spec of its whole message.
    orbits: the precise orbit, of the point that the message describes
    sisre: limit in m on the RMS over the use of each ephemeris
    jump: limit in m on the jump of the position, and of the clock, at a cut-over
    reuse: least time before an issue of data recurs, in seconds or as "6h". In any case it must
        not recur while its set is valid.
    without: the requirements to leave out, by name or number, such as ["sisre", "T12"]
    satellite: such as "G05": the only one to judge, and the sender of frames that name none
    start: GPS time of a stream's first bit; needed if its frames state no time
    near, symbols, epoch: as for `read_sets`

    The result prints as tables, and `write_report` makes a page of it. Its `verdict` is "passed",
    "failed", or "incomplete" if a requirement could not be checked. For example,
    `judge_transmitter("L74.bin", "leo-pnt", orbits, sisre=0.1, jump=0.5).passed`.
    """
    left_out = [without] if isinstance(without, str) else without
    outcomes = judging.new_outcomes({"sisre": sisre, "jump": jump}, left_out)
    terms = judging.Terms(
        orbits=None if orbits is None else numbered(orbits),
        start=None if start is None else as_time(start),
        reuse=0 if reuse is None else parse_duration(reuse),
    )
    loaded = load_spec(spec)
    if has_two_specs(loaded) and loaded.schedule is None:
        loaded = whole_message_spec(loaded.name)
    if symbols and terms.start is not None:
        terms = terms._replace(start=first_whole_block(loaded, terms.start))
    satellite = satellite and satellite_name(satellite)
    if isinstance(source, bytes | bytearray):
        name, chunks = "stream", iter([bytes(source)])
    else:
        name, chunks = str(source), read_chunks(source)
    reception = Reception()
    reader = SetReader(
        chunks,
        name,
        loaded,
        terms.start if near is None else near,
        satellite,
        symbols=symbols,
        epoch=epoch,
        reception=reception,
    )
    recordings = recordings_of(loaded, reception, list(reader.read()), satellite)
    with naming(name):
        if not recordings:
            raise NavmsgError(f"it holds no frame and no ephemeris of {loaded.name}")
        if start is not None and not reception.in_stream:
            raise NavmsgError("it is no plain stream, so it takes no start")
        chosen = select_names(sorted({each.satellite for each in recordings}), satellite)
    recordings = [each for each in recordings if each.satellite in chosen]
    errors = {}
    for recording in recordings:
        if (found := judging.judge_recording(recording, reception, terms, outcomes)) is not None:
            errors[recording.name] = found
    names = [recording.name for recording in recordings]
    judging.check_symbols(loaded, reader.counts, names[0], outcomes["framing"])
    judging.conclude(outcomes, names)
    return Judgement(name, loaded.name, names, outcomes, errors)
