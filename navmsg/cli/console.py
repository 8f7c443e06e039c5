"""Results go to standard output; progress, notes and errors to standard error."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import navmsg
from navmsg.errors import NavmsgError
from navmsg.progress import silent


def note(message: str) -> None:
    """One line, whatever a file's name or content put into it."""
    print(re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda m: repr(m[0])[1:-1], message), file=sys.stderr)


def show(result: Any, as_json: bool) -> None:
    print(json.dumps(result.to_dict(), allow_nan=False) if as_json else result)


def show_with_report(result: Any, out: Path | None, as_json: bool) -> None:
    if out is not None:
        with progress_bar("Plotting"):
            page = navmsg.write_report(result, out)
    show(result, as_json)
    if out is not None:
        note(f"Report: {page}")


def refuse_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and path.samefile(output) for path in inputs):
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
