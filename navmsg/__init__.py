"""Satellite navigation messages, exact to the bit.

Names load on first use, so that a receiver pays for neither the fitter nor the plots.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from navmsg.accuracy.comparison import compare
    from navmsg.api.attitude import read_attitude
    from navmsg.api.catalog import builtin_specs, load_spec
    from navmsg.api.determination import determine_orbit
    from navmsg.api.firmware import conform, generate_c, write_icd, write_vectors
    from navmsg.api.forecast import predict
    from navmsg.api.layouts import design
    from navmsg.api.propagator import Propagator
    from navmsg.api.provider import fit
    from navmsg.api.receiver import evaluate
    from navmsg.api.reports import write_report
    from navmsg.api.scoring import roundtrip
    from navmsg.api.set_files import read_sets, write_sets
    from navmsg.api.streams import decode, encode
    from navmsg.api.term_search import search
    from navmsg.codec.decoder import Decoder
    from navmsg.codec.sets import ParameterSet
    from navmsg.codec.spec import Spec
    from navmsg.errors import FitError, NavmsgError, NavmsgWarning, RangeError, SpecError
    from navmsg.formats.orbit_files import read_orbits, write_orbits
    from navmsg.geo.antenna import Antenna
    from navmsg.geo.orbits import Orbits, Track

_HOMES = {
    "accuracy.comparison": ("compare",),
    "api.reports": ("write_report",),
    "api.catalog": ("builtin_specs", "load_spec"),
    "api.firmware": ("conform", "generate_c", "write_icd", "write_vectors"),
    "api.determination": ("determine_orbit",),
    "api.forecast": ("predict",),
    "api.attitude": ("read_attitude",),
    "geo.antenna": ("Antenna",),
    "api.layouts": ("design",),
    "api.term_search": ("search",),
    "api.propagator": ("Propagator",),
    "api.provider": ("fit",),
    "api.receiver": ("evaluate",),
    "api.scoring": ("roundtrip",),
    "api.set_files": ("read_sets", "write_sets"),
    "api.streams": ("decode", "encode"),
    "codec.decoder": ("Decoder",),
    "codec.sets": ("ParameterSet",),
    "codec.spec": ("Spec",),
    "errors": ("FitError", "NavmsgError", "NavmsgWarning", "RangeError", "SpecError"),
    "formats.orbit_files": ("read_orbits", "write_orbits"),
    "geo.orbits": ("Orbits", "Track"),
}

__all__ = [
    "Antenna",
    "Decoder",
    "FitError",
    "NavmsgError",
    "NavmsgWarning",
    "Orbits",
    "ParameterSet",
    "Propagator",
    "RangeError",
    "Spec",
    "SpecError",
    "Track",
    "builtin_specs",
    "compare",
    "conform",
    "decode",
    "design",
    "determine_orbit",
    "encode",
    "evaluate",
    "fit",
    "generate_c",
    "load_spec",
    "predict",
    "read_attitude",
    "read_orbits",
    "read_sets",
    "roundtrip",
    "search",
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
