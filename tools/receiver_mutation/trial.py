"""Run mutants of the receiver in this process, each only on the cases that reach its line."""

import ast
import importlib
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any
from unittest.mock import patch

from navmsg.firmware.cases import Case, agrees
from tools.independent_receiver import protocol
from tools.independent_receiver.document import Document, Message
from tools.kit_mutation.score import Fate, Result
from tools.receiver_mutation.operators import HELPERS, Mutant, mutants_of

Place = tuple[str, int | str]  # a module, and a line of it or a global name that it uses

_FOLDER = Path(protocol.__file__).parent
# `document` stands for the tables that a programmer would type in, so it is not mutated.
_MODULES = {
    path.stem: importlib.import_module(f"tools.independent_receiver.{path.stem}")
    for path in sorted(_FOLDER.glob("[a-z]*.py"))
    if path.stem != "document"
}
_FILES = {module.__file__: name for name, module in _MODULES.items()}
# Too slow to trace by line, so a call counts as reaching all the lines of its function.
_TRACED_BY_CALL = ("gravity", "vectors", "channel", "deviation")
_ORBIT = {"deviation", "dynamic", "gravity", "vectors", "state_vector"}
# Slow functions, whose results are kept for the mutants of other modules than those that they use.
_REMEMBERED = {
    ("frames", "decode"): {"frames", "fields", "checks", "signals"},
    ("checks", "seal"): {"checks", "fields"},
    ("gravity", "harmonic_gravity"): {"gravity"},
    ("dynamic", "dynamic"): _ORBIT,
    ("deviation", "deviation"): _ORBIT,
}


class _TooSlow(BaseException):
    pass


def _interrupt(*_: object) -> None:
    raise _TooSlow


@dataclass(eq=False)
class Probe:
    """A case, with the places that the original reaches on it and the CPU time that this takes."""

    case: Case
    places: set[Place]
    seconds: float


def traced(document: Document, request: str) -> tuple[str, set[Place], float]:
    """The original's reply, the places that it reaches, and its CPU time in s."""
    places: set[Place] = set()
    seen = set()

    def on_line(frame: FrameType, _event: str, _argument: object) -> Any:
        places.add((_FILES[frame.f_code.co_filename], frame.f_lineno))
        return on_line

    def on_call(frame: FrameType, _event: str, _argument: object) -> Any:
        code = frame.f_code
        module = _FILES.get(code.co_filename)
        if module and code not in seen:
            seen.add(code)
            places.update(("", name) for name in code.co_names)
            if module in _TRACED_BY_CALL:
                places.update((module, line) for _, _, line in code.co_lines() if line)
        return on_line if module and module not in _TRACED_BY_CALL else None

    start, tracer = time.process_time(), sys.gettrace()
    sys.settrace(on_call)
    try:
        reply = protocol.answer(document, request)
    finally:
        sys.settrace(tracer)
    return reply, places, time.process_time() - start


def _places_of(mutant: Mutant) -> set[Place]:
    if isinstance(mutant.definition, ast.Assign):
        return {("", ast.unparse(mutant.definition.targets[0]))}
    return {(mutant.module, line) for line in mutant.lines}


def _remembering(function: Callable[..., Any], results: dict[str, Any]) -> Callable[..., Any]:
    def remembered(document: Document, *arguments: object) -> Any:
        key = repr([each.name if isinstance(each, Message) else each for each in arguments])
        if key not in results:
            results[key] = function(document, *arguments)
        return results[key]

    return remembered


class Trial:
    """Of one spec: `kit` kills, and `others` tell a harmful survivor from a harmless one."""

    def __init__(self, document: Document, kit: list[Probe], others: list[Probe]) -> None:
        self.document = document
        self.kit, self.others = (
            sorted(probes, key=lambda probe: probe.seconds) for probes in (kit, others)
        )
        self.results: dict[tuple[str, str], dict[str, Any]] = {key: {} for key in _REMEMBERED}

    def mutants(self) -> list[Mutant]:
        """Those in the lines that the spec uses, on a case of the kit or on another input."""
        places = set().union(*(probe.places for probe in self.kit + self.others))
        used = {module for module, _ in places}
        every = (
            mutants_of(name, (_FOLDER / f"{name}.py").read_text("utf-8"))
            for name in _MODULES
            if name in used
        )
        return [
            mutant for of_module in every for mutant in of_module if places & _places_of(mutant)
        ]

    @contextmanager
    def _applied(self, mutant: Mutant) -> Iterator[None]:
        module = _MODULES[mutant.module]
        vars(module).update(HELPERS)
        defined: dict[str, Any] = {}
        exec(mutant.source(), vars(module), defined)
        ((name, changed),) = defined.items()
        original = getattr(module, name)
        with ExitStack() as stack:
            if isinstance(mutant.definition, ast.FunctionDef):
                stack.callback(setattr, original, "__code__", original.__code__)
                original.__code__ = changed.__code__
            else:
                for user in _MODULES.values():
                    if getattr(user, name, None) is original:
                        stack.enter_context(patch.object(user, name, changed))
            for (owner, function), uses in _REMEMBERED.items():
                if mutant.module not in uses:
                    kept = _remembering(
                        getattr(_MODULES[owner], function), self.results[owner, function]
                    )
                    stack.enter_context(patch.object(_MODULES[owner], function, kept))
            yield

    def _first_failure(self, probes: list[Probe], mutant: Mutant) -> tuple[Fate, Case, str] | None:
        places = _places_of(mutant)
        for probe in probes:
            if places.isdisjoint(probe.places):
                continue
            try:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.2 + 3 * probe.seconds)
                reply = protocol.answer(self.document, probe.case.request)
            except _TooSlow:
                return Fate.TIMED_OUT, probe.case, "no reply"
            except TypeError:  # a compiler would have refused it
                return Fate.INVALID, probe.case, "a wrong type"
            except Exception as error:
                reply = repr(error)
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            if not agrees(probe.case, reply):
                probes.insert(
                    0, probes.pop(probes.index(probe))
                )  # it will likely fail the next mutant too
                return Fate.KILLED, probe.case, reply
        return None

    def result(self, mutant: Mutant) -> Result:
        signal.signal(signal.SIGVTALRM, _interrupt)
        with self._applied(mutant):
            if failure := self._first_failure(self.kit, mutant):
                fate, case, _ = failure
                return Result(str(mutant), fate, f"{case.requirement}: {case.name}")
            if failure := self._first_failure(self.others, mutant):
                _, case, reply = failure
                return Result(
                    str(mutant),
                    Fate.HARMFUL,
                    f"{case.request[:60]}: {reply[:200]}, not {case.reply[:200]}",
                )
        return Result(str(mutant), Fate.HARMLESS)
