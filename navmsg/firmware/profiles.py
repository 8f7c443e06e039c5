"""Profiles: the parts of the protocol that an implementation claims."""

from collections.abc import Callable
from typing import NamedTuple

from navmsg.errors import NavmsgError, suggestion
from navmsg.firmware.cases import Case

FULL = "full"


class _Part(NamedTuple):
    description: str
    has_request: Callable[[str], bool]


def _only(*words: str) -> Callable[[str], bool]:
    return lambda word: word in words


def _all_but(*words: str) -> Callable[[str], bool]:
    return lambda word: word not in words


_ENCODING = ("pack", "raw", "symbols")
_PARTS = {
    FULL: _Part("every request", _all_but()),
    "receiver": _Part("no encoding", _all_but(*_ENCODING)),
    "position-only": _Part("from bits to position", _only("unpack", "decode", "value", "state")),
    "decode-only": _Part("from bits to values", _only("unpack", "decode", "value")),
    "encode-only": _Part("from values to bits and symbols", _only(*_ENCODING)),
    "integers-only": _Part("between bits and integers", _only("unpack", "pack", "decode")),
    "no-channel-code": _Part("no symbols", _all_but("symbols", "viterbi")),
}


def request_word(case: Case) -> str:
    word, _, _ = case.request.partition(" ")
    return word


class Profile:
    """One name, or several with commas between, of which each narrows the others."""

    def __init__(self, names: str = FULL) -> None:
        words = list(dict.fromkeys(word.strip() for word in names.split(",")))
        for word in words:
            if word not in _PARTS:
                raise NavmsgError(f"there is no profile {word!r}; {suggestion(word, _PARTS)}")
        self._parts = [_PARTS[word] for word in words]
        self.name = ",".join(words)
        self.description = "; ".join(part.description for part in self._parts)

    def covers(self, case: Case) -> bool:
        return all(part.has_request(request_word(case)) for part in self._parts)
