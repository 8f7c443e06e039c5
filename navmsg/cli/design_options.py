"""What design and search share: a model, window lengths, and orbits that are read or simulated."""

import math
from pathlib import Path
from typing import Annotated, NamedTuple

from typer import Argument, Option

from navmsg.errors import NavmsgError

MODEL_OPTION = Option(
    "--model",
    "--spec",
    metavar="MODEL",
    help="A model's name, or a spec to start from.",
)
Files = Annotated[
    list[Path] | None,
    Argument(metavar="[ORBIT...]", help="Orbit files; or simulate with --altitude."),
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


def words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def window_lengths(text: str) -> list[str]:
    """Empty text is kept, to be refused as a duration."""
    return words(text) or [text]


def numbers(option: str, text: str, limit: float) -> list[float]:
    try:
        values = [float(word) for word in words(text)]
    except ValueError:
        values = []
    if not values or not all(0 <= value <= limit for value in values):
        raise NavmsgError(f"{option} {text}: give numbers from 0 to {limit:g}, with commas between")
    return values


def require_one_source(files: list[Path] | None, altitudes: str | None) -> None:
    if bool(files) == bool(altitudes):
        raise NavmsgError("give either orbit files or --altitude")


class Envelope(NamedTuple):
    """Of the orbits to simulate."""

    altitudes: list[float]  # m
    inclinations: list[float]  # rad
    eccentricities: list[float]


def parse_envelope(altitudes: str, inclinations: str, eccentricities: str) -> Envelope:
    return Envelope(
        [km * 1e3 for km in numbers("--altitude", altitudes, limit=100_000)],
        [math.radians(degrees) for degrees in numbers("--inclination", inclinations, limit=180)],
        numbers("--eccentricity", eccentricities, limit=0.9),
    )
