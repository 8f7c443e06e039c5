"""The navmsg command. Commands import what they need when they run, so that it starts quickly."""

import gc
import io
import logging
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from navmsg.cli import ending
from navmsg.cli.compare import compare
from navmsg.cli.conform import conform
from navmsg.cli.console import (
    BAD_INPUT,
    INTERRUPTED,
    flush_or_discard,
    is_standard_output,
    note,
    printing_results,
)
from navmsg.cli.decode import decode
from navmsg.cli.demo import demo
from navmsg.cli.design import design
from navmsg.cli.encode import encode
from navmsg.cli.evaluate import evaluate
from navmsg.cli.explain import explain
from navmsg.cli.fit import fit
from navmsg.cli.generate_c import generate_c
from navmsg.cli.icd import icd
from navmsg.cli.judge import judge
from navmsg.cli.od import od
from navmsg.cli.predict import predict
from navmsg.cli.roundtrip import roundtrip
from navmsg.cli.search import search
from navmsg.cli.simulate import simulate
from navmsg.cli.specs import specs
from navmsg.cli.vectors import vectors
from navmsg.errors import NavmsgError, NavmsgWarning, offering

_OUTPUT_OPTIONS = {"--output", "--out", "--junit"}
_COMMANDS: dict[str, Callable[..., None]] = {
    "demo": demo,
    "specs": specs,
    "roundtrip": roundtrip,
    "fit": fit,
    "encode": encode,
    "decode": decode,
    "eval": evaluate,
    "compare": compare,
    "design": design,
    "search": search,
    "predict": predict,
    "simulate": simulate,
    "od": od,
    "icd": icd,
    "generate-c": generate_c,
    "vectors": vectors,
    "conform": conform,
    "judge": judge,
    "explain": explain,
}


class _Command(TyperCommand):
    """What holds for every command, and follows from its options."""

    def invoke(self, context: Any) -> Any:
        names = [name for parameter in self.params for name in parameter.opts]
        options = [name for name in names if name.startswith("-")]
        beside_data = self._writes_standard_output(context.params)
        with offering(options), printing_results(beside_data):
            return super().invoke(context)

    def _writes_standard_output(self, values: dict[str, Any]) -> bool:
        for option in self.params:
            path = values.get(str(option.name))
            if _OUTPUT_OPTIONS.intersection(option.opts) and path and is_standard_output(path):
                if option.metavar == "DIR":
                    raise NavmsgError(f"{option.opts[0]} needs a folder, not standard output")
                return True
        return False


app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for _name, _function in _COMMANDS.items():
    app.command(_name, cls=_Command)(_function)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"navmsg {version('navmsg')}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Satellite navigation messages, exact to the bit. Start with: navmsg demo"""


def _warning_printer() -> Callable[..., None]:
    """A replacement for warnings.showwarning that says each thing once."""
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any) -> None:
        if str(message) not in shown and not ending.interrupted.is_set():
            shown.add(str(message))
            note(f"warning: {message}")

    return show


def _run_command(arguments: Sequence[str]) -> int:
    with warnings.catch_warnings(action="always", category=NavmsgWarning):
        warnings.showwarning = _warning_printer()
        try:
            with printing_results():
                status = app(list(arguments) or ["--help"], "navmsg", standalone_mode=False) or 0
            sys.stdout.flush()
        except BrokenPipeError:  # the reader has had enough, as in `| head`
            return 0
        except SystemExit as leaving:  # typer's answer to the same
            if isinstance(leaving.__context__, BrokenPipeError):
                return 0
            raise
    if status == INTERRUPTED:  # typer's answer to Ctrl-C
        raise KeyboardInterrupt
    return status


def _error_line(error: BaseException) -> str | None:
    """None for a fault of ours, whose traceback is wanted."""
    if isinstance(error, NavmsgError):
        return str(error)
    if isinstance(error, typer.TyperException):
        return f"{error.format_message()} See navmsg --help."
    if isinstance(error, typer.Abort):  # its answer to an EOFError
        return f"an input ends too early: {error.__cause__}"
    return ending.machine_fault(error)


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        return _run_command(arguments)
    except (KeyboardInterrupt, Exception) as error:
        if ending.interrupted.is_set() or ending.is_interruption(error):
            note("interrupted")
            return INTERRUPTED
        if (line := _error_line(error)) is None:
            raise
    note(f"error: {line}")  # by now the failed work's memory is free
    return BAD_INPUT


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def _prepare_streams() -> None:
    if sys.stdout is None:  # closed by the caller; writing results must fail, not vanish
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = Path(os.devnull).open("w")  # noqa: SIM115 (it lasts as long as we do)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def main() -> None:
    # Work is batched in small matrices, on which BLAS threads only wait for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    ending.handle_signals()
    _prepare_streams()
    logger = logging.getLogger("navmsg")
    logger.setLevel(logging.INFO)
    logger.addHandler(_NoteHandler())
    # Imports make objects that last, and searching them for garbage takes a fifth of a short run.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    ending.ignore_signals()
    flush_or_discard(sys.stdout)
    flush_or_discard(sys.stderr)
    gc.freeze()
    sys.exit(status)
