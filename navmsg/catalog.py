"""Built-in specs, and users' own."""

import json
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

FIRST_BYTES_FILE = "first_bytes.json"  # beside the specs; tools/freeze_vectors.py writes it


def builtin_folder() -> Path:
    package = Path(__file__).parent
    folder = package / "specs"  # in a wheel
    if not folder.is_dir():
        folder = package.parent / "specs"  # in the source tree
    return folder


@cache
def _builtin_paths() -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in builtin_folder().glob("*.toml")))


@cache
def first_bytes() -> dict[str, int]:
    """Preamble and identity of the built-in specs in our frame, to find one without reading all."""
    in_hex = json.loads(read_text(builtin_folder() / FIRST_BYTES_FILE))
    return {name: int(digits, 16) for name, digits in in_hex.items()}


@cache
def builtin_spec(name: str) -> Spec:
    if name not in _builtin_paths():
        raise SpecError(f"no built-in spec {name!r}; {suggestion(name, _builtin_paths())}")
    return spec_from_text(read_text(_builtin_paths()[name]), name)


def builtin_names() -> list[str]:
    return list(_builtin_paths())


def builtin_specs() -> list[Spec]:
    """Every built-in spec, by the order of their names.

    >>> [spec.name for spec in builtin_specs() if spec.system == "E"]
    ['galileo-fnav', 'galileo-fnav-full', 'galileo-inav', 'galileo-inav-full']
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
