"""navmsg search: which optional terms serve a model best."""

from dataclasses import replace
from typing import Annotated, Any

from typer import Option

import navmsg
from navmsg.cli import design_options as shared
from navmsg.cli import inputs
from navmsg.cli import options as opt
from navmsg.cli.console import progress_bar, show

_MOST_ADDED_TERMS = 18


def search(
    orbits: shared.Files = None,
    model: Annotated[str | None, shared.MODEL_OPTION] = None,
    added: Annotated[
        str, Option("--add", metavar="N,...", help="How many terms to add.")
    ] = "2,4,6",
    windows: shared.Windows = "20min",
    altitudes: shared.Altitudes = None,
    inclinations: shared.Inclinations = "55",
    eccentricities: shared.Eccentricities = "0.001",
    satellites: opt.Satellites = None,
    columns: opt.Columns = None,
    top: Annotated[int, Option(min=1, help="Choices shown for each number of terms.")] = 4,
    as_json: opt.AsJson = False,
) -> None:
    """Rank the choices of optional terms over orbits and window lengths.

    Without --model, they are added to the parameters that GPS broadcasts.
    """
    counts = [round(number) for number in shared.numbers("--add", added, _MOST_ADDED_TERMS)]
    shared.require_one_source(orbits, altitudes)
    if altitudes:
        from navmsg.simulator import sweep_orbits

        envelope = shared.parse_envelope(altitudes, inclinations, eccentricities)
        with progress_bar("Simulating"):
            data = sweep_orbits(*envelope, step="30s")
    else:
        data = inputs.read_orbits(orbits or [], eop=None, columns=columns).select(satellites)
    options: dict[str, Any] = {"added": counts, "windows": shared.window_lengths(windows)}
    if model is not None:
        options["model"] = model
    with progress_bar("Searching") as progress:
        result = navmsg.search(data, **options, progress=progress)
    show(replace(result, top=top), as_json)
