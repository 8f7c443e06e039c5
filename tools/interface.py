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
    arguments = [a for a in inspect.signature(function).parameters.values() if a.name != "self"]
    for place, argument in enumerate(arguments):
        where = "by name" if argument.kind == argument.KEYWORD_ONLY else place
        default = "" if argument.default is argument.empty else f"={argument.default!r}"
        yield f"{name}({argument.name}{default}) {where}"


def _members(name: str, value: Any) -> Iterator[str]:
    yield name
    if inspect.isroutine(value) and not isinstance(value, cached_property):
        yield from _arguments(name, value)
    elif inspect.isclass(value) and not issubclass(value, BaseException):
        yield from _arguments(name, value) if value is not navmsg.Spec else ()
        own = (base for base in value.__mro__ if base is value or base is SpecData)
        for member in {
            *(name for base in own for name in vars(base)),
            *getattr(value, "__dataclass_fields__", ()),
        }:
            if not member.startswith("_"):
                yield from _members(f"{name}.{member}", getattr(value, member, None))


def interface() -> set[str]:
    found = set()
    for package in (navmsg, simulator):
        for name in package.__all__:
            found |= set(_members(f"{package.__name__}.{name}", getattr(package, name)))
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        found |= {
            f"navmsg {name} {flag}" for p in command.params for flag in p.opts if flag[0] == "-"
        }
    return found


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")
