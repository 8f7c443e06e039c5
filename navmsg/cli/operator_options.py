"""The options of `fit` and `roundtrip` that say how an operator works."""

import re
from typing import Annotated

from typer import Option

import navmsg
from navmsg.errors import NavmsgError

_QUANTITY = re.compile(r"\s*(?P<number>\d+\.?\d*|\.\d+)\s*(?P<unit>[a-z]*)\s*")
_LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
_TIMES = {"ns": 1e-9, "ps": 1e-12}

Predict = Annotated[
    bool, Option("--predict", help="Make each set from the past alone, as an operator must.")
]
Upload = Annotated[
    str | None,
    Option(metavar="DURATION", help="Time between orbit predictions; by default under an hour."),
]
ClockUpdate = Annotated[
    str | None,
    Option(metavar="DURATION", help="Time between clock sets, if the spec has such, as leo-pnt."),
]
Latency = Annotated[
    str, Option(metavar="DURATION", help="Least age of the data behind a set when it is sent.")
]
OrbitNoise = Annotated[
    str | None, Option(metavar="LENGTH", help="Add noise to the operator's orbit, 3D RMS: 3cm.")
]
ClockNoise = Annotated[
    str | None, Option(metavar="TIME", help="Add noise to the operator's clock, RMS: 0.1ns.")
]
NoiseCorrelation = Annotated[
    str | None,
    Option(metavar="DURATION", help="Correlation time of that noise: 10min; 0s for white."),
]
NoiseSeed = Annotated[int | None, Option(metavar="N", help="Seed of that noise; by default 0.")]
ClockRelativity = Annotated[
    str,
    Option(
        metavar="removed|included",
        help="Whether the input clock holds the periodic relativistic term; SP3's does not.",
    ),
]
BitRates = Annotated[
    str | None,
    Option("--bit-rate", metavar="RATE,...", help="Score the wait for each set at these bit/s."),
]


def _quantity(option: str, text: str | None, units: dict[str, float], example: str) -> float:
    """In SI; zero if it is not given."""
    if text is None:
        return 0.0
    match = _QUANTITY.fullmatch(text)
    if match and float(match["number"]) == 0:
        return 0.0
    if match is None or match["unit"] not in units:
        raise NavmsgError(f"{option} {text}: give a number and {' or '.join(units)}, as {example}")
    return float(match["number"]) * units[match["unit"]]


def parse_noise(
    orbit: str | None, clock: str | None, correlation: str | None, seed: int | None
) -> "navmsg.InputNoise | None":
    if orbit is None and clock is None:
        if correlation is not None or seed is not None:
            raise NavmsgError(
                "--noise-correlation and --noise-seed need --orbit-noise or --clock-noise"
            )
        return None
    return navmsg.InputNoise(
        orbit=_quantity("--orbit-noise", orbit, _LENGTHS, "3cm"),
        clock=_quantity("--clock-noise", clock, _TIMES, "0.1ns"),
        correlation=navmsg.InputNoise.correlation if correlation is None else correlation,
        seed=seed or 0,
    )


def parse_bit_rates(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(word) for word in text.split(",")]
    except ValueError:
        raise NavmsgError(f"--bit-rate {text}: give bits a second, such as 50,300") from None
