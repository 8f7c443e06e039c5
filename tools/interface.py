"""Print the public names with their arguments, and the commands with their flags."""

import inspect
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import typer.main

import navmsg
import simulator
from navmsg.cli.main import app
from navmsg.codec.spec_data import SpecData


def _arguments(name: str, function: Any) -> Iterator[str]:
    parameters = inspect.signature(function).parameters.values()
    arguments = [parameter for parameter in parameters if parameter.name != "self"]
    for place, argument in enumerate(arguments):
        where = "by name" if argument.kind == argument.KEYWORD_ONLY else place
        default = "" if argument.default is argument.empty else f"={argument.default!r}"
        yield f"{name}({argument.name}{default}) {where}"


def _public_attributes(cls: type) -> set[str]:
    """Those that a class inherits do not count, except what Spec has from SpecData."""
    names = {*vars(cls), *getattr(cls, "__dataclass_fields__", ())}
    if issubclass(cls, SpecData):
        names.update(vars(SpecData))
    return {name for name in names if not name.startswith("_")}


def _members(name: str, value: Any) -> Iterator[str]:
    yield name
    if inspect.isroutine(value) and not isinstance(value, cached_property):
        yield from _arguments(name, value)
    elif inspect.isclass(value) and not issubclass(value, BaseException):
        if value is not navmsg.Spec:  # which only load_spec makes
            yield from _arguments(name, value)
        for attribute in _public_attributes(value):
            yield from _members(f"{name}.{attribute}", getattr(value, attribute, None))


def interface() -> set[str]:
    found = set()
    for package in (navmsg, simulator):
        for name in package.__all__:
            found |= set(_members(f"{package.__name__}.{name}", getattr(package, name)))
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        for parameter in command.params:
            found |= {f"navmsg {name} {flag}" for flag in parameter.opts if flag.startswith("-")}
    return found


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")
