"""The commands that choose a message: its terms, and its bits."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note, progress_bar, refuse_overwrite, show, show_with_report
from navmsg.errors import NavmsgError

_LEAST_SPAN_S, _LONGEST_SPAN_S = 43_200, 30 * 86_400  # of each simulated orbit of a design
_WINDOWS_A_SPAN = 12

Files = Annotated[
    list[Path] | None,
    Argument(metavar="[ORBIT...]", help="Orbit files; or simulate with --altitude."),
]
Model = Annotated[
    str,
    Option(
        "--model",
        "--spec",
        metavar="MODEL",
        help="kepler, equinoctial, dynamic, or a spec to take its terms from (not its frame).",
    ),
]
Altitudes = Annotated[
    str | None,
    Option("--altitude", metavar="KM,...", help="Simulate these, as a scenario's altitude_km."),
]
Inclinations = Annotated[
    str, Option("--inclination", metavar="DEG,...", help="Of the simulated orbits.")
]
Eccentricities = Annotated[
    str, Option("--eccentricity", metavar="E,...", help="Of the simulated orbits.")
]
Windows = Annotated[str, Option("--fit", metavar="DURATION,...", help="Lengths of the fit window.")]


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _numbers(option: str, text: str, limit: float) -> list[float]:
    try:
        numbers = [float(word) for word in _words(text)]
        if numbers and all(0 <= number <= limit for number in numbers):
            return numbers
    except ValueError:
        pass
    raise NavmsgError(f"{option} {text}: give numbers from 0 to {limit:g}, with commas between")


def _length(text: str) -> float:
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(mm|cm|m|)", text.strip())
    if match is None:
        raise NavmsgError(f"--sisre {text}: give a length such as 2cm, 15mm or 0.02m")
    return float(match[1]) * {"mm": 1e-3, "cm": 1e-2}.get(match[2], 1)


def _read(
    files: list[Path] | None, satellites: list[str] | None, columns: str | None
) -> "navmsg.Orbits":
    with progress_bar("Reading"):
        return navmsg.read_orbits(files or [], columns=columns).select(satellites)


def _require_one_source(files: list[Path] | None, altitudes: str | None) -> None:
    if bool(files) == bool(altitudes):
        raise NavmsgError("give either orbit files or --altitude")


def _envelope(
    altitudes: str, inclinations: str, eccentricities: str
) -> tuple[list[float], list[float], list[float]]:
    """In metres and radians."""
    return (
        [km * 1e3 for km in _numbers("--altitude", altitudes, 100_000)],
        [math.radians(degrees) for degrees in _numbers("--inclination", inclinations, 180)],
        _numbers("--eccentricity", eccentricities, 0.9),
    )


def _span_s(lengths: list[str]) -> float:
    """How long to simulate, so that the last third still holds several of the longest window."""
    from navmsg.geo.time import SECOND, parse_duration

    longest = max(map(parse_duration, lengths)) / SECOND
    return min(max(_WINDOWS_A_SPAN * longest, _LEAST_SPAN_S), _LONGEST_SPAN_S)


def design(
    output: opt.Output,
    orbits: Files = None,
    model: Model = "leo-kepler22",
    terms: Annotated[
        str, Option(metavar="NAME,...", help="Optional terms to add to the model.")
    ] = "",
    sisre: Annotated[str | None, Option(metavar="LENGTH", help="The target, such as 2cm.")] = None,
    bits: Annotated[int | None, Option(min=1, help="Or the budget of orbit bits.")] = None,
    windows: Windows = "20min",
    altitudes: Altitudes = None,
    inclinations: Inclinations = "55",
    eccentricities: Eccentricities = "0.001",
    satellites: opt.Satellites = None,
    columns: opt.Columns = None,
    check: Annotated[
        list[Path] | None,
        Option(metavar="ORBIT", help="Check on these, not on the input's last third."),
    ] = None,
    margin: Annotated[float, Option(help="Ranges over what one orbit varies by.")] = 2.0,
    name: Annotated[str | None, Option(help="Of the spec; else that of its file.")] = None,
    quantiser: opt.Quantiser = "joint",
    out: opt.ReportFolder = None,
    as_json: opt.AsJson = False,
) -> None:
    """Lay out a spec for a SISRE target or a bit budget, and check it on other data."""
    from navmsg.files.io import write_file

    refuse_overwrite(output, [*(orbits or ()), *(check or ())])
    target = None if sisre is None else _length(sisre)
    _require_one_source(orbits, altitudes)
    lengths = _words(windows) or [windows]
    if altitudes:
        from navmsg.simulator import sweep_phases

        envelope = _envelope(altitudes, inclinations, eccentricities)
        with progress_bar("Simulating"):
            data = sweep_phases(*envelope, span=_span_s(lengths))
    else:
        data = _read(orbits, satellites, columns)
    with progress_bar("Designing") as progress:
        result = navmsg.design(
            data,
            model,
            terms=_words(terms),
            sisre=target,
            bits=bits,
            windows=lengths,
            margin=margin,
            check=navmsg.read_orbits(check, columns=columns) if check else None,
            quantiser=quantiser,
            name=name or re.sub(r"^[^A-Za-z]+|[^A-Za-z0-9_.-]", "", output.stem)[:60] or "designed",
            progress=progress,
        )
    write_file(output, result.spec.text)
    show_with_report(result, out, as_json)
    if not result.passed:
        note(
            f"{output}: the check failed: {result.check['error']}; design on more data, or with a"
            " larger --margin, more --terms or a looser goal"
        )
        raise Exit(1)


def search(
    orbits: Files = None,
    model: Model = "kepler",
    added: Annotated[
        str, Option("--add", metavar="N,...", help="How many terms to add.")
    ] = "2,4,6",
    windows: Windows = "20min",
    altitudes: Altitudes = None,
    inclinations: Inclinations = "55",
    eccentricities: Eccentricities = "0.001",
    satellites: opt.Satellites = None,
    columns: opt.Columns = None,
    top: Annotated[int, Option(min=1, help="Choices shown for each number of terms.")] = 4,
    as_json: opt.AsJson = False,
) -> None:
    """Rank the choices of optional terms over orbits and window lengths."""
    numbers = [round(number) for number in _numbers("--add", added, 18)]
    _require_one_source(orbits, altitudes)
    if altitudes:
        from navmsg.simulator import sweep_orbits

        with progress_bar("Simulating"):
            data = sweep_orbits(*_envelope(altitudes, inclinations, eccentricities), step="30s")
    else:
        data = _read(orbits, satellites, columns)
    with progress_bar("Searching") as progress:
        lengths = _words(windows) or [windows]
        result = navmsg.search(data, model, added=numbers, windows=lengths, progress=progress)
    show(replace(result, top=top), as_json)
