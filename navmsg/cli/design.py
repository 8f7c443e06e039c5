"""navmsg design: the bits of a message, for a range error or a budget."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import navmsg
from navmsg.cli import design_options as shared
from navmsg.cli import inputs
from navmsg.cli import options as opt
from navmsg.cli.console import CHECK_FAILED, note, progress_bar, refuse_overwrite, show_with_report

_LONGEST_NAME = 60
# Of each simulated orbit. Its last third, the check, then holds several of the longest window.
_WINDOWS_PER_SPAN = 12
_SHORTEST_SPAN = 43_200  # s
_LONGEST_SPAN = 30 * 86_400  # s


def _simulated_span(windows: list[str] | None, base: "navmsg.Spec", keep_frame: bool) -> float:
    """In seconds."""
    from navmsg.designing.own_spec import usual_window_s
    from navmsg.geo.time import SECOND, parse_duration

    if windows is None:
        longest_window = usual_window_s(base, keep_frame)
    else:
        longest_window = max(map(parse_duration, windows)) / SECOND
    return min(max(_WINDOWS_PER_SPAN * longest_window, _SHORTEST_SPAN), _LONGEST_SPAN)


def _spec_name(output: Path) -> str:
    """The file's name, less what a spec's name cannot hold or begin with."""
    name = re.sub(r"^[^A-Za-z]+|[^A-Za-z0-9_.-]", "", output.stem)
    return name[:_LONGEST_NAME] or "designed"


@contextmanager
def _warnings_held_back() -> Iterator[set[str]]:
    """Warnings come at the end, but for those whose text is put into the set by then."""
    shown_elsewhere: set[str] = set()
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield shown_elsewhere
    finally:
        for warning in caught:
            if str(warning.message) not in shown_elsewhere:
                warnings.warn(warning.message, stacklevel=1)


def design(
    output: opt.Output,
    orbits: shared.Files = None,
    model: Annotated[str, shared.MODEL_OPTION] = "leo-kepler22",
    terms: Annotated[
        str, Option(metavar="NAME,...", help="Optional terms to add to the model.")
    ] = "",
    sisre: Annotated[str | None, Option(metavar="LENGTH", help="The target, such as 2cm.")] = None,
    bits: Annotated[int | None, Option(min=1, help="Or the budget of orbit bits.")] = None,
    windows: Annotated[
        str | None,
        Option(
            "--fit",
            metavar="DURATION,...",
            help="Lengths of the fit window; else your spec's, or 20min.",
        ),
    ] = None,
    altitudes: shared.Altitudes = None,
    inclinations: shared.Inclinations = "55",
    eccentricities: shared.Eccentricities = "0.001",
    satellites: opt.Satellites = None,
    columns: opt.Columns = None,
    check: Annotated[
        list[Path] | None,
        Option(metavar="ORBIT", help="Check on these, not on the input's last third."),
    ] = None,
    margin: Annotated[float, Option(help="Ranges over what one orbit varies by.")] = 2.0,
    name: Annotated[str | None, Option(help="Of the spec; else that of its file.")] = None,
    keep_frame: Annotated[
        bool,
        Option("--keep-frame/--builtin-frame", help="Keep your spec's frame, pages and fields."),
    ] = True,
    power_of_two: Annotated[
        bool, Option("--power-of-two", help="Make every step a power of two, and show the cost.")
    ] = False,
    clock_error: Annotated[
        str | None,
        Option(metavar="LENGTH", help="Size the clock, for at most this error of rounding."),
    ] = None,
    clock_limits: Annotated[
        str | None,
        Option(metavar="AF0,AF1,AF2", help="In s, s/s and s/s^2; else from the orbits' clocks."),
    ] = None,
    quantiser: opt.Quantiser = "joint",
    out: opt.ReportFolder = None,
    as_json: opt.AsJson = False,
) -> None:
    """Lay out a spec for a SISRE target or a bit budget, and check it on other data."""
    from navmsg.designing.base_model import short_arc_model
    from navmsg.files.io import write_file

    refuse_overwrite(output, [*(orbits or ()), *(check or ())])
    target = None if sisre is None else opt.parse_length("--sisre", sisre)
    clock_target = None if clock_error is None else opt.parse_length("--clock-error", clock_error)
    limits = None if clock_limits is None else shared.numbers("--clock-limits", clock_limits, 1)
    shared.require_one_source(orbits, altitudes)
    lengths = None if windows is None else shared.window_lengths(windows)
    base, _ = short_arc_model(model)
    if altitudes:
        from navmsg.simulator import sweep_phases

        envelope = shared.parse_envelope(altitudes, inclinations, eccentricities)
        with progress_bar("Simulating"):
            data = sweep_phases(*envelope, span=_simulated_span(lengths, base, keep_frame))
    else:
        data = inputs.read_orbits(orbits or [], eop=None, columns=columns).select(satellites)
    with _warnings_held_back() as in_table, progress_bar("Designing") as progress:
        result = navmsg.design(
            data,
            base,
            terms=shared.words(terms),
            sisre=target,
            bits=bits,
            windows=lengths,
            margin=margin,
            check=navmsg.read_orbits(check, columns=columns) if check else None,
            quantiser=quantiser,
            name=name or _spec_name(output),
            keep_frame=keep_frame,
            power_of_two=power_of_two,
            clock_error=clock_target,
            clock_limits=limits,
            progress=progress,
        )
        if not as_json:
            in_table.update(result.notes)
    write_file(output, result.spec.text)
    show_with_report(result, out, as_json)
    if not result.passed:
        note(
            f"{output}: the check failed: {result.failure}; design on more data, or with a"
            " larger --margin, more --terms or a looser goal"
        )
        raise Exit(CHECK_FAILED)
