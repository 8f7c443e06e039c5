"""From a file of any form to a file of sets. A plain stream is never held whole."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from navmsg.api.catalog import SpecLike, load_spec
from navmsg.api.set_files import is_plain_stream, report_losses, sets_from_content, stream_decoder
from navmsg.codec.framing import DecodeCounts
from navmsg.codec.layout import OTHER
from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError
from navmsg.formats.files import PathLike, joined, read_chunks
from navmsg.geo.orbits import select_names


class SetReader:
    """A file's sets one by one. `satellites` chooses among them; if it is a single one, it also
    names the sender of frames that name none.
    """

    def __init__(
        self, path: PathLike, spec: SpecLike | None, near: str | None, satellites: list[str] | None
    ) -> None:
        self._path, self._near, self._satellites = path, near, satellites or []
        self._spec = None if spec is None else load_spec(spec)
        self.counts, self.kept = DecodeCounts(), 0

    def _all(self) -> Iterable[ParameterSet]:
        chunks, source = read_chunks(self._path), str(self._path)
        start, named = next(chunks, b""), " ".join(self._satellites)
        sender = named if re.fullmatch(r"[GEJgej]\d\d?", named) else None
        if not is_plain_stream(start):
            sets = sets_from_content(
                joined(chain([start], chunks), source), source, self._spec, self._near, sender
            )
            self.counts = sets.counts
            yield from (*sets, *sets.other)
            return
        decoder, senders = stream_decoder(start, self._spec, self._near, sender), set()
        self.counts = decoder.counts
        for chunk in chain([start], chunks, [b""]):
            try:
                found = decoder.feed(chunk) if chunk else decoder.finish()
            except NavmsgError as error:
                raise NavmsgError(f"{source}: {error}") from None
            senders |= {one.satellite for one in found if one.spec.by_channel and one.kind != OTHER}
            yield from found
        report_losses(source, self._spec, self.counts, self.counts.sets, senders)

    def __iter__(self) -> Iterator[ParameterSet]:
        wanted, names = {"": True}, set()
        for one in self._all():
            if (name := one.satellite) not in wanted:
                wanted[name] = bool(select_names([name], self._satellites, strict=False))
            if wanted[name]:
                self.kept += one.kind != OTHER
                yield one
            if one.kind != OTHER:
                names.add(name)
        try:
            select_names(sorted(names - {""}), self._satellites)
        except NavmsgError as error:
            raise NavmsgError(f"{self._path}: {error}") from None
