"""Satellite navigation messages, exact to the bit.

Names load on first use, so that a receiver pays for neither the fitter nor the plots.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from navmsg.api.broadcasting import broadcast
    from navmsg.api.designing import design, search
    from navmsg.api.firmware import conform, generate_c, write_icd, write_vectors
    from navmsg.api.meanings import (
        evaluate_almanacs,
        group_delay,
        ionospheric_delay,
        range_accuracy,
        time_offset,
        utc_offset,
        utc_time,
    )
    from navmsg.api.od import determine_orbit
    from navmsg.api.orbit_files import read_orbits, write_orbits
    from navmsg.api.predicting import predict, read_attitude
    from navmsg.api.providing import fit
    from navmsg.api.receiving import evaluate
    from navmsg.api.reports import write_report
    from navmsg.api.scoring import compare, roundtrip
    from navmsg.api.set_files import read_sets, write_sets
    from navmsg.api.streams import decode, encode
    from navmsg.api.transmitters import judge_transmitter
    from navmsg.catalog import builtin_specs, load_spec
    from navmsg.codec.decoder import Decoder
    from navmsg.codec.sets import ParameterSet
    from navmsg.codec.spec import Spec
    from navmsg.errors import FitError, NavmsgError, NavmsgWarning, RangeError, SpecError
    from navmsg.geo.antenna import Antenna
    from navmsg.geo.orbits import Orbits, Track
    from navmsg.provider.operation import InputNoise
    from navmsg.receiver.propagator import Propagator

_HOMES = {
    "api.broadcasting": ("broadcast",),
    "api.designing": ("design", "search"),
    "api.firmware": ("conform", "generate_c", "write_icd", "write_vectors"),
    "api.meanings": (
        "evaluate_almanacs",
        "group_delay",
        "ionospheric_delay",
        "range_accuracy",
        "time_offset",
        "utc_offset",
        "utc_time",
    ),
    "api.od": ("determine_orbit",),
    "api.orbit_files": ("read_orbits", "write_orbits"),
    "api.predicting": ("predict", "read_attitude"),
    "api.providing": ("fit",),
    "api.receiving": ("evaluate",),
    "api.reports": ("write_report",),
    "api.scoring": ("compare", "roundtrip"),
    "api.set_files": ("read_sets", "write_sets"),
    "api.streams": ("decode", "encode"),
    "api.transmitters": ("judge_transmitter",),
    "catalog": ("builtin_specs", "load_spec"),
    "codec.decoder": ("Decoder",),
    "codec.sets": ("ParameterSet",),
    "codec.spec": ("Spec",),
    "errors": ("FitError", "NavmsgError", "NavmsgWarning", "RangeError", "SpecError"),
    "geo.antenna": ("Antenna",),
    "geo.orbits": ("Orbits", "Track"),
    "provider.operation": ("InputNoise",),
    "receiver.propagator": ("Propagator",),
}

__all__ = [
    "Antenna",
    "Decoder",
    "FitError",
    "InputNoise",
    "NavmsgError",
    "NavmsgWarning",
    "Orbits",
    "ParameterSet",
    "Propagator",
    "RangeError",
    "Spec",
    "SpecError",
    "Track",
    "broadcast",
    "builtin_specs",
    "compare",
    "conform",
    "decode",
    "design",
    "determine_orbit",
    "encode",
    "evaluate",
    "evaluate_almanacs",
    "fit",
    "generate_c",
    "group_delay",
    "ionospheric_delay",
    "judge_transmitter",
    "load_spec",
    "predict",
    "range_accuracy",
    "read_attitude",
    "read_orbits",
    "read_sets",
    "roundtrip",
    "search",
    "time_offset",
    "utc_offset",
    "utc_time",
    "write_icd",
    "write_orbits",
    "write_report",
    "write_sets",
    "write_vectors",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
