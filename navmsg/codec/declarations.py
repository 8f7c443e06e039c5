"""Finding what the files of a folder declare, so that a new file needs no entry in a list."""

from importlib import import_module
from pathlib import Path
from typing import TypeVar

Declaration = TypeVar("Declaration")


def declared_in(package: str, declaration: type[Declaration]) -> list[Declaration]:
    """Each value of this type at the top level of a package's files, by the order of file names."""
    folders = import_module(package).__path__
    names = {path.stem for folder in folders for path in Path(folder).glob("[a-z]*.py")}
    found: list[Declaration] = []
    for name in sorted(names - {"registry"}):
        values = vars(import_module(f"{package}.{name}")).values()
        found += [value for value in values if isinstance(value, declaration)]
    return found
