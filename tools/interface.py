"""Print the public names with their arguments, and the commands with their flags."""

import inspect
from collections.abc import Iterator
from typing import Any

import typer.main

import navmsg
import simulator
from navmsg.cli.main import app


def _arguments(name: str, function: Any) -> Iterator[str]:
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        where = "by name" if argument.kind == argument.KEYWORD_ONLY else place
        yield f"{name}({argument.name}) {where}"


def _members(name: str, value: Any) -> Iterator[str]:
    yield name
    if inspect.isfunction(value):
        yield from _arguments(name, value)
    elif inspect.isclass(value) and not issubclass(value, BaseException):
        yield from _arguments(name, value)
        for member, inner in vars(value).items():
            if not member.startswith("_"):
                yield from _members(f"{name}.{member}", inner)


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
