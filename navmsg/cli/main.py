"""The navmsg command. Commands import what they need when they run, so that it starts quickly."""

import gc
import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any, cast

import typer
from typer.core import TyperGroup

from navmsg.cli import (
    compare,
    design,
    determination,
    firmware,
    provider,
    simulation,
    specs,
    streams,
)
from navmsg.cli.console import note
from navmsg.errors import NavmsgError, NavmsgWarning, offering

BAD_INPUT, INTERRUPTED = 2, 130

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(provider.demo)
app.command()(specs.specs)
app.command()(provider.roundtrip)
app.command()(provider.fit)
app.command()(streams.encode)
app.command()(streams.decode)
app.command("eval")(streams.evaluate)
app.command()(compare.compare)
app.command()(design.design)
app.command()(design.search)
app.command()(simulation.predict)
app.command()(simulation.simulate)
app.command()(determination.od)
app.command()(firmware.icd)
app.command("generate-c")(firmware.generate_c)
app.command()(firmware.vectors)
app.command()(firmware.conform)
app.command()(firmware.explain)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"navmsg {version('navmsg')}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Satellite navigation messages, exact to the bit. Start with: navmsg demo"""
    context.with_resource(offering(_options_of_subcommand(context)))


def _options_of_subcommand(context: typer.Context) -> set[str]:
    """Every spelling of its options, such as "-o" and "--output"."""
    group = cast(TyperGroup, context.command)
    command = group.commands[str(context.invoked_subcommand)]
    return {name for option in command.params for name in option.opts if name.startswith("-")}


def _show_warning(message: Warning | str, *_: Any) -> None:
    note(f"warning: {message}")


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    with warnings.catch_warnings(action="always", category=NavmsgWarning):
        warnings.showwarning = _show_warning  # type: ignore[assignment]
        try:
            return app(list(arguments) or ["--help"], "navmsg", standalone_mode=False) or 0
        except NavmsgError as error:
            note(f"error: {error}")
        except typer.TyperException as error:
            note(f"error: {error.format_message()} See navmsg --help.")
        except (KeyboardInterrupt, typer.Abort):
            return INTERRUPTED
    return BAD_INPUT


def main() -> None:
    # Work is batched in small matrices, on which BLAS threads only wait for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # As an exception, a termination lets a half-written file be removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logger = logging.getLogger("navmsg")
    logger.setLevel(logging.INFO)
    logger.addHandler(logging.StreamHandler())
    # Imports make objects that last, and searching them for garbage takes a fifth of a short run.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
