"""Builds the mutants of a spec's C, and puts the kit and then the other inputs to each."""

import random
import re
import resource
import shutil
import signal
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, zip_longest
from pathlib import Path

from navmsg.codec.spec import Spec
from navmsg.firmware.c_code import c_files
from navmsg.firmware.cases import Case, agrees
from tools.kit_mutation.c_source import definitions_of, reached, tokens_of
from tools.kit_mutation.operators import Mutant, mutants_of
from tools.kit_mutation.other_inputs import as_case, other_requests
from tools.kit_mutation.score import Fate, Result

_TABLE_SHARE = 0.2  # of a sample at most, since a gravity field's numbers outnumber all the code
_SHORTEST_LIMIT_MS = 100
_ORIGINALS_LIMIT_MS = 60_000
_LIMIT_IN_MEAN_STATES = 50  # a reply may take so many times the original's mean for `state`
_SHOWN_CHARACTERS = 100


def _in_turns(cases: Sequence[Case]) -> list[Case]:
    """One of each requirement in turn, so that the first failure comes early."""
    by_requirement = defaultdict(list)
    for case in cases:
        by_requirement[case.requirement].append(case)
    return [case for case in chain(*zip_longest(*by_requirement.values())) if case]


def _agrees(case: Case, reply: str) -> bool:
    """tcc's NAN prints with a sign, which that of other compilers does not."""
    return agrees(case, reply.replace("-nan", "nan"))


def _children_cpu_s() -> float:
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime


def _difference(case: Case, reply: str) -> str:
    for expected, word in zip_longest(case.reply.split(), reply.split(), fillvalue="nothing"):
        if word != expected:
            return f"{case.request[:_SHOWN_CHARACTERS]}: {word} for {expected}"
    return ""


class Trial:
    """Works in an empty folder. `rounds` is the number of rounds of other inputs."""

    def __init__(self, spec: Spec, kit: Sequence[Case], folder: Path, seed: int, rounds: int):
        self._folder = folder
        self._files = c_files(spec)
        self._header, self._source, *_ = self._files
        self._limit_ms = _ORIGINALS_LIMIT_MS
        self._killers: dict[str, list[int]] = defaultdict(list)  # by the definition mutated
        for name, text in self._files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
        shutil.copy(Path(__file__).with_name("replay.c"), folder / "programs")
        if not self._build({}):
            raise RuntimeError(f"{spec.name}: the original does not compile")

        self._cases = _in_turns(kit)
        others = other_requests(spec, seed, rounds)
        requests = [case.request for case in self._cases] + others
        started = _children_cpu_s()
        self._replies = self._original_replies(requests)
        states = sum(request.startswith("state") for request in requests)
        mean_ms = 1000 * (_children_cpu_s() - started) / states
        self._limit_ms = max(_SHORTEST_LIMIT_MS, round(_LIMIT_IN_MEAN_STATES * mean_ms))

        for request, reply in zip(others, self._replies[len(kit) :], strict=True):
            self._cases.append(as_case(spec, request, reply.replace("-nan", "nan")))
        self._write_cases("kit", range(len(kit)))
        self._write_cases("others", range(len(kit), len(requests)))
        answered = zip(self._cases, self._replies, strict=True)
        failed = [case.name for case, reply in answered if not _agrees(case, reply)]
        if failed or self._first_failure("kit", "others"):
            raise RuntimeError(f"{spec.name}: the original fails, or runs out of time: {failed}")
        self._passed = f"{len(others)} other inputs"

    def mutants(self) -> list[Mutant]:
        """Of all that the protocol's program leads to, and of the header's types."""
        source, header = self._files[self._source], self._files[self._header]
        called = (token.text for token in tokens_of(self._files["programs/protocol.c"]))
        mutants = [
            mutant
            for definition in reached(definitions_of(source), called)
            for mutant in mutants_of(self._source, source, definition)
        ]
        for_c = re.sub(r"#ifdef __cplusplus.*?#endif", _blanked, header, flags=re.DOTALL)
        for definition in definitions_of(for_c):
            if definition.tokens[0].text == "typedef":
                mutants += mutants_of(self._header, header, definition)
        return mutants

    def described(self, mutant: Mutant) -> str:
        return mutant.described(self._files[mutant.file])

    def judge(self, mutant: Mutant) -> Result:
        name = self.described(mutant)
        if not self._build(self._changed_files(mutant)):
            return Result(name, Fate.INVALID)
        killers = self._killers[mutant.definition.name]
        self._write_cases("killers", killers)
        if failure := self._first_failure("killers", "kit"):
            if isinstance(failure, str):
                return Result(name, Fate.TIMED_OUT if failure == "time" else Fate.KILLED, failure)
            index, _ = failure
            if index not in killers:
                killers.append(index)
            case = self._cases[index]
            return Result(name, Fate.KILLED, f"{case.requirement}: {case.name}")
        if failure := self._first_failure("others"):
            if isinstance(failure, str):
                return Result(name, Fate.HARMFUL, failure)
            index, reply = failure
            return Result(name, Fate.HARMFUL, _difference(self._cases[index], reply))
        return Result(name, Fate.HARMLESS, self._passed)

    def _changed_files(self, mutant: Mutant) -> dict[str, str]:
        """The prototype of a public function changes with its definition."""
        text = mutant.applied(self._files[mutant.file])
        changed = {mutant.file: text}
        if mutant.definition.kind == "function":
            start = mutant.definition.tokens[0].start
            head = text[start : text.index("{", start)]
            prototype = rf"^\w[\w *]*\b{mutant.definition.name}\([^;]*;"
            header = self._files[self._header]
            changed[self._header] = re.sub(prototype, f"{head};", header, flags=re.MULTILINE)
        return changed

    def _build(self, changed: dict[str, str]) -> bool:
        for name in (self._header, self._source):
            (self._folder / name).write_text(changed.get(name, self._files[name]))
        sources = (self._source, "programs/protocol.c", "programs/replay.c")
        command = ["tcc", "-w", "-I.", *sources, "-lm", "-o", "replay"]
        build = subprocess.run(command, cwd=self._folder, capture_output=True, check=False)
        return build.returncode == 0

    def _start(self, *files: str) -> subprocess.Popen[bytes]:
        command = ["./replay", str(self._limit_ms), *files]
        return subprocess.Popen(
            command, cwd=self._folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )

    def _original_replies(self, requests: Sequence[str]) -> list[str]:
        (self._folder / "all").write_text("".join(f"0\n{request}\n\n" for request in requests))
        output, _ = self._start("all").communicate()
        return [reply.removeprefix("0 ") for reply in output.decode().splitlines()]

    def _write_cases(self, file: str, indices: Iterable[int]) -> None:
        cases = (f"{k}\n{self._cases[k].request}\n{self._replies[k]}\n" for k in indices)
        (self._folder / file).write_text("".join(cases))

    def _first_failure(self, *files: str) -> tuple[int, str] | str | None:
        """The index of a case and the wrong reply, or "time" or "crash", or None."""
        with self._start(*files) as program:
            assert program.stdout
            for printed in program.stdout:
                label, _, reply = printed.decode(errors="replace").strip().partition(" ")
                if not label.isdigit():  # the mutant wrote over the program's own memory
                    program.kill()
                    return "crash"
                if not _agrees(self._cases[int(label)], reply):
                    program.kill()
                    return int(label), reply
        if program.returncode == -signal.SIGVTALRM:
            return "time"
        return "crash" if program.returncode else None


def _blanked(match: re.Match[str]) -> str:
    return " " * len(match.group())


def sample(mutants: Sequence[Mutant], size: int, seed: int) -> list[Mutant]:
    """Drawn evenly from the code, and evenly from the tables. All, if they are no more."""
    if len(mutants) <= size:
        return list(mutants)
    rng = random.Random(seed)
    in_tables = [mutant for mutant in mutants if mutant.definition.kind == "table"]
    in_code = [mutant for mutant in mutants if mutant.definition.kind != "table"]
    from_tables = round(size * min(_TABLE_SHARE, len(in_tables) / len(mutants)))
    from_code = min(size - from_tables, len(in_code))
    return rng.sample(in_code, from_code) + rng.sample(in_tables, from_tables)
