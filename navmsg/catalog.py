"""Built-in specs, and users' own."""

import os
from functools import cache
from pathlib import Path

from navmsg.codec.language.spec_parser import parse_spec
from navmsg.codec.spec import Spec, as_spec
from navmsg.errors import SpecError, suggestion
from navmsg.files.io import PathLike, read_text
from navmsg.models.registry import MODELS

SpecLike = Spec | PathLike
"""A spec, a built-in one's name, or the path of a TOML file."""

FIRST_BYTES = {
    "leo-dynamic": 0xE40CC6,
    "leo-dynamic-lite": 0xE4860C,
    "leo-equinoctial16": 0xE41FC9,
    "leo-equinoctial22": 0xE4A730,
    "leo-kepler16": 0xE42A78,
    "leo-kepler18": 0xE4E820,
    "leo-kepler18-rates": 0xE49C73,
    "leo-kepler20": 0xE4C4C7,
    "leo-kepler22": 0xE4F541,
    "leo-kepler22-compact": 0xE47ED5,
    "longterm": 0xE456A3,
    "longterm-gps": 0xE4C931,
}
"""Preamble and identity of the built-in specs in our frame, to find one without reading all."""


@cache
def _builtin_paths() -> dict[str, Path]:
    package = Path(__file__).parent
    folder = package / "specs"  # in a wheel
    if not folder.is_dir():
        folder = package.parent / "specs"  # in the source tree
    return dict(sorted((path.stem, path) for path in folder.glob("*.toml")))


@cache
def builtin_spec(name: str) -> Spec:
    if name not in _builtin_paths():
        raise SpecError(f"no built-in spec {name!r}; {suggestion(name, _builtin_paths())}")
    return spec_from_text(read_text(_builtin_paths()[name]), name)


def builtin_specs() -> list[Spec]:
    """Every built-in spec, by the order of their names.

    >>> [spec.name for spec in builtin_specs() if spec.system == "E"]
    ['galileo-fnav', 'galileo-inav']
    """
    return [builtin_spec(name) for name in _builtin_paths()]


def spec_from_text(text: str, source: str) -> Spec:
    """The spec in a TOML text. Errors call the text `source`."""
    return as_spec(parse_spec(text, source, MODELS))


def load_spec(spec: SpecLike) -> Spec:
    """A built-in spec by name, or any other by the path of its TOML file.

    spec: the name or the path. A Spec is returned as it is.

    >>> load_spec("gps-lnav").frame_bits
    900
    """
    if isinstance(spec, Spec):
        return spec
    if isinstance(spec, str):
        looks_like_path = spec == "-" or Path(spec).suffix or Path(spec).parent.name
        is_path = looks_like_path or os.access(spec, os.F_OK)
        if spec in _builtin_paths() or not is_path:
            return builtin_spec(spec.lower())
    return spec_from_text(read_text(spec), str(spec))
