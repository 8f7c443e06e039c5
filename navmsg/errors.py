"""The errors and the warning that every layer raises."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class NavmsgError(ValueError):
    """Bad input. The message is one line that names file, place and cause."""


class SpecError(NavmsgError):
    """A spec is malformed."""


class RangeError(NavmsgError):
    """A value does not fit its field."""


class FitError(NavmsgError):
    """An orbit cannot be fitted as asked."""


class NavmsgWarning(UserWarning):
    """Something was assumed or left out, and the work went on."""


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put a file's name, or a satellite's, before the errors that do not start with it."""
    try:
        yield
    except NavmsgError as error:
        if not str(error).startswith(f"{source}: "):
            error.args = (f"{source}: {error}",)
        raise


_offered: frozenset[str] | None = None
"""The options of the running command, or None in a user's own program. All threads share it."""


@contextmanager
def offering(options: Iterable[str]) -> Iterator[None]:
    """Limit `advice` to these options, such as "--sat", while a command runs."""
    global _offered
    before, _offered = _offered, frozenset(options)
    try:
        yield
    finally:
        _offered = before


def advice(option: str, text: str, library: str | None = None) -> str:
    """The end of a message that advises an option: "; " and the text, or else nothing.

    A command that lacks the option gets nothing. A user's own program gets `library`, which
    names the function's argument, and `text` if there is no such wording.

    >>> advice("--sat", "choose one with --sat", library="choose one with satellites=")
    '; choose one with satellites='
    """
    if _offered is None:
        return f"; {library or text}"
    return f"; {text}" if option in _offered else ""


def warn(message: str) -> None:
    warnings.warn(message, NavmsgWarning, stacklevel=3)


def spelled_as(word: str, known: Iterable[str]) -> str:
    """The one known word that differs only in letter case; else the word itself."""
    alike = [choice for choice in known if choice.lower() == word.lower()]
    return alike[0] if len(alike) == 1 else word


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of an "unknown ..." message: the likely intention, or else all choices."""
    choices = list(known)
    close = difflib.get_close_matches(word, choices, n=1, cutoff=0.75)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(choices)}"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
