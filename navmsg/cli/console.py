"""Results go to standard output; progress, notes and errors to standard error."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO, cast

import navmsg
from navmsg.errors import NavmsgError
from navmsg.progress import silent

# Exit statuses, beside 0.
CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def _escaped(character: re.Match[str]) -> str:
    return character.group().encode("unicode_escape").decode()


def note(message: str) -> None:
    """One line, whatever a file's name or content put into it."""
    line = _CONTROL_CHARACTER.sub(_escaped, message)
    with suppress(OSError):  # there is nowhere else to say it
        print(line, file=sys.stderr, flush=True)


def by_kind(sets: Mapping[str, int]) -> str:
    """The end of a summary that counts the sets of each kind. Ephemerides alone need none."""
    if set(sets) <= {"ephemeris"}:
        return ""
    return "; by kind: " + ", ".join(f"{kind} {number}" for kind, number in sorted(sets.items()))


def flush_or_discard(stream: TextIO) -> None:
    """Leave nothing in a stream that Python would try to write, and complain of, as it exits."""
    try:
        stream.flush()
    except OSError:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


class _Results:
    """Stands in for standard output. Printed text goes to `target`, and data to `buffer`."""

    def __init__(self, stdout: TextIO, target: TextIO) -> None:
        self._stdout = stdout
        self._target = target

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stdout, name)

    def write(self, text: str) -> int:
        try:
            self._target.write(text)
            self._target.flush()
        except OSError as error:
            flush_or_discard(self._target)
            # After `| head` the work goes on, so that its files and exit status are the same.
            if not isinstance(error, BrokenPipeError):
                raise NavmsgError(f"standard output: cannot write: {error.strerror}") from None
        return len(text)


@contextmanager
def printing_results(beside_data: bool = False) -> Iterator[None]:
    """While standard output carries a file's data, print() goes to standard error."""
    results = _Results(sys.stdout, sys.stderr if beside_data else sys.stdout)
    with redirect_stdout(cast(TextIO, results)):
        yield


@contextmanager
def workers_silenced() -> Iterator[None]:
    """Processes started meanwhile have no standard error, where Ctrl-C would leave tracebacks.

    Their errors and warnings reach us with their results.
    """
    taken_over = sys.stderr is not sys.__stderr__  # by a program that calls us
    if taken_over:
        yield
        return
    descriptor = sys.stderr.fileno()
    line_buffered = 1
    our_stderr = os.fdopen(
        os.dup(descriptor), "w", line_buffered, sys.stderr.encoding, sys.stderr.errors
    )
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), descriptor)
        with redirect_stderr(our_stderr):
            yield
    finally:
        os.dup2(our_stderr.fileno(), descriptor)
        with suppress(OSError):
            our_stderr.close()


def is_standard_output(path: str | Path) -> bool:
    """Whether a path is `-`, or another name of it such as /dev/stdout."""
    if str(path) == "-":
        return True
    try:
        is_null = Path(path).samefile(os.devnull)
        return not is_null and os.path.samestat(Path(path).stat(), os.fstat(sys.stdout.fileno()))
    except (OSError, ValueError):
        return False


def show(result: Any, as_json: bool) -> None:
    print(json.dumps(result.to_dict(), allow_nan=False) if as_json else result)


def show_with_report(result: Any, out: Path | None, as_json: bool) -> None:
    if out is None:
        show(result, as_json)
        return
    with progress_bar("Plotting"):
        page = navmsg.write_report(result, out)
    show(result, as_json)
    note(f"Report: {page}")


def refuse_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    files = [path for path in inputs if str(path) != "-" and path.exists()]
    if str(output) != "-" and output.exists() and any(path.samefile(output) for path in files):
        raise NavmsgError(f"{output}: the output would replace an input")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, which pulses until it is first told a share; else nothing."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        task = bars.add_task(label, total=None)
        yield lambda share: bars.update(task, total=1, completed=share)
