"""Driving an implementation over the line protocol, and judging its replies."""

import queue
import re
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, Any
from xml.etree import ElementTree

from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError
from navmsg.firmware.diagnosis import diagnose
from navmsg.firmware.vectors import REQUIREMENTS, agrees, make_cases
from navmsg.progress import Progress

_LONGEST_REPLY = 1 << 20
_RESTARTS = 2
_DIAGNOSED = 40  # failures of each requirement
_SHOWN = 3


class _Silence(Exception):
    """The program gave no reply."""


class _Program:
    def __init__(self, command: Sequence[str], timeout: float) -> None:
        try:
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise NavmsgError(f"{command[0]}: cannot run it: {error.strerror}") from None
        self._timeout = timeout
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        # In a thread, since a program that does not read would block the writing too.
        pipes = (self._process.stdin, self._process.stdout)
        threading.Thread(target=self._talk, args=pipes, daemon=True).start()

    def _talk(self, to: IO[bytes], back: IO[bytes]) -> None:
        with suppress(OSError), back, to:
            for request in iter(self._requests.get, b""):
                to.write(request)
                to.flush()
                self._replies.put(back.readline(_LONGEST_REPLY))
        self._replies.put(b"")

    def ask(self, request: str) -> str:
        self._requests.put(f"{request}\n".encode())
        try:
            reply = self._replies.get(timeout=self._timeout)
        except queue.Empty:
            raise _Silence(f"no reply within {self._timeout:g} s; is each line flushed?") from None
        if not reply:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            raise _Silence(f"the program ended, with status {self._process.returncode}")
        return reply.decode(errors="replace").strip()

    def close(self) -> None:
        self._requests.put(b"")
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        self._process.kill()
        self._process.wait()


@dataclass
class Outcome:
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    failures: list[dict[str, str]] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        return "FAIL" if self.failed else "pass" if self.passed else "skipped"

    def causes(self) -> list[dict[str, str]]:
        """The first failure of each cause."""
        return list({f["cause"].split(" (")[0]: f for f in reversed(self.failures)}.values())[::-1]


@dataclass(frozen=True)
class Conformance:
    spec: str
    outcomes: dict[str, Outcome]

    @property
    def passed(self) -> bool:
        """Nothing failed, and something was tested."""
        verdicts = {outcome.verdict for outcome in self.outcomes.values()}
        return "pass" in verdicts and "FAIL" not in verdicts

    def to_dict(self) -> dict[str, Any]:
        requirements = {
            name: {"text": REQUIREMENTS[name], "verdict": outcome.verdict.lower(), **vars(outcome)}
            for name, outcome in self.outcomes.items()
        }
        return {"spec": self.spec, "passed": self.passed, "requirements": requirements}

    def to_junit(self) -> str:
        verdicts = [outcome.verdict for outcome in self.outcomes.values()]
        totals = {
            "tests": len(verdicts),
            "failures": verdicts.count("FAIL"),
            "skipped": verdicts.count("skipped"),
        }
        suite = ElementTree.Element(
            "testsuite", {"name": self.spec, **{k: str(n) for k, n in totals.items()}}
        )
        for name, outcome in self.outcomes.items():
            test = ElementTree.SubElement(suite, "testcase", classname=self.spec, name=name)
            if outcome.failed:
                failure = ElementTree.SubElement(
                    test, "failure", message=outcome.failures[0]["cause"]
                )
                failure.text = "\n".join(f"{f['case']}: {f['cause']}" for f in outcome.causes())
            elif not outcome.passed:
                ElementTree.SubElement(test, "skipped")
        return ElementTree.tostring(suite, encoding="unicode", xml_declaration=True) + "\n"

    def __str__(self) -> str:
        lines = []
        for name, outcome in self.outcomes.items():
            tally = f"{outcome.passed}/{outcome.passed + outcome.failed + outcome.skipped}"
            lines.append(f"{outcome.verdict:8}{name:16}{tally:>10}  {REQUIREMENTS[name]}")
            lines += [f"{'':8}{f['cause']} [{f['case']}]" for f in outcome.causes()[:_SHOWN]]
            for first in outcome.failures[:1]:
                for key in ("request", "expected", "reply"):
                    lines.append(f"{'':10}{key:9}{first[key][:80]}{'...' * (len(first[key]) > 80)}")
        skipped = sum(outcome.skipped for outcome in self.outcomes.values())
        verdict = "conforms" if self.passed else "does not conform"
        return "\n".join(
            [*lines, f"{self.spec}: {verdict}" + f"; {skipped} cases were not run" * (skipped > 0)]
        )


def check_program(
    spec: Spec, command: Sequence[str], timeout: float, progress: Progress
) -> Conformance:
    cases, stops = make_cases(spec), 0
    outcomes = {
        name: Outcome() for name in REQUIREMENTS if any(c.requirement == name for c in cases)
    }
    program = _Program(command, timeout)
    try:
        for done, case in enumerate(cases, 1):
            outcome, cause = outcomes[case.requirement], ""
            try:
                reply = program.ask(case.request) if stops <= _RESTARTS else "unsupported"
            except _Silence as silence:
                reply, cause, stops = "", str(silence), stops + 1
                program.close()
                program = _Program(command, timeout)
            if reply == "unsupported":
                outcome.skipped += 1
            elif agrees(case, reply):
                outcome.passed += 1
            else:
                outcome.failed += 1
                if len(outcome.failures) < _DIAGNOSED:
                    shown = re.sub(r"[^ -~]", "?", reply[:2000])
                    exchange = {"request": case.request, "expected": case.reply, "reply": shown}
                    outcome.failures.append(
                        {
                            "case": case.name,
                            "cause": cause or diagnose(spec, case, shown),
                            **exchange,
                        }
                    )
            progress(done / len(cases))
    finally:
        program.close()
    return Conformance(spec.name, outcomes)
