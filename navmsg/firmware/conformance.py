"""Putting every case to an implementation, and the report of how it did."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from navmsg.codec.spec import Spec
from navmsg.firmware.cases import REQUIREMENTS, UNSUPPORTED, Case, agrees
from navmsg.firmware.channel_cases import CHANNEL_REQUIREMENTS, diagnose_channel
from navmsg.firmware.diagnosis import diagnose
from navmsg.firmware.meaning_cases import MEANING_CAUSES
from navmsg.firmware.program import NoReply, Program
from navmsg.firmware.vectors import make_cases
from navmsg.progress import Progress

_MAX_RESTARTS = 2
_DIAGNOSED_FAILURES = 40  # of each requirement
_KEPT_CHARACTERS = 2000  # of a wrong reply
_SHOWN_CAUSES = 3
_SHOWN_CHARACTERS = 80


@dataclass
class Outcome:
    """How the cases of one requirement went."""

    passed: int = 0
    failed: int = 0
    skipped: int = 0
    failures: list[dict[str, str]] = field(default_factory=list)
    """The first of them, each with its case, cause, request, expected and reply."""

    @property
    def verdict(self) -> str:
        if self.failed:
            return "FAIL"
        return "pass" if self.passed else "skipped"

    def causes(self) -> list[dict[str, str]]:
        """The first failure of each cause."""
        first_failures: dict[str, dict[str, str]] = {}
        for failure in self.failures:
            without_numbers, _, _ = failure["cause"].partition(" (")
            first_failures.setdefault(without_numbers, failure)
        return list(first_failures.values())


def _shortened(text: str) -> str:
    return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}..."


def _report_lines(requirement: str, outcome: Outcome) -> list[str]:
    tally = f"{outcome.passed}/{outcome.passed + outcome.failed + outcome.skipped}"
    lines = [f"{outcome.verdict:8}{requirement:16}{tally:>10}  {REQUIREMENTS[requirement]}"]
    for failure in outcome.causes()[:_SHOWN_CAUSES]:
        lines.append(f"        {failure['cause']} [{failure['case']}]")
    if outcome.failures:
        first = outcome.failures[0]
        for key in ("request", "expected", "reply"):
            lines.append(f"          {key:9}{_shortened(first[key])}")
    return lines


@dataclass(frozen=True)
class Conformance:
    """The spec's name, and the outcome of each of its requirements."""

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
        """JUnit XML, with a test for each requirement."""
        verdicts = [outcome.verdict for outcome in self.outcomes.values()]
        suite = ElementTree.Element(
            "testsuite",
            name=self.spec,
            tests=str(len(verdicts)),
            failures=str(verdicts.count("FAIL")),
            skipped=str(verdicts.count("skipped")),
        )
        for name, outcome in self.outcomes.items():
            test = ElementTree.SubElement(suite, "testcase", classname=self.spec, name=name)
            if outcome.failed:
                first_cause = outcome.failures[0]["cause"]
                failure = ElementTree.SubElement(test, "failure", message=first_cause)
                failure.text = "\n".join(f"{f['case']}: {f['cause']}" for f in outcome.causes())
            elif not outcome.passed:
                ElementTree.SubElement(test, "skipped")
        return ElementTree.tostring(suite, encoding="unicode", xml_declaration=True) + "\n"

    def __str__(self) -> str:
        lines = []
        for requirement, outcome in self.outcomes.items():
            lines += _report_lines(requirement, outcome)
        summary = f"{self.spec}: {'conforms' if self.passed else 'does not conform'}"
        skipped = sum(outcome.skipped for outcome in self.outcomes.values())
        if skipped:
            summary += f"; {skipped} cases were not run"
        return "\n".join([*lines, summary])


def _likely_cause(spec: Spec, case: Case, reply: str) -> str:
    if spec.channel and case.requirement in CHANNEL_REQUIREMENTS:
        return diagnose_channel(spec.channel, case, reply)
    if case.requirement in MEANING_CAUSES:
        return MEANING_CAUSES[case.requirement]
    return diagnose(spec, case, reply)


def _count_failure(outcome: Outcome, spec: Spec, case: Case, reply: str, cause: str = "") -> None:
    """Without a cause, one is diagnosed from the reply."""
    outcome.failed += 1
    if len(outcome.failures) >= _DIAGNOSED_FAILURES:
        return
    printable = re.sub(r"[^ -~]", "?", reply[:_KEPT_CHARACTERS])
    failure = {
        "case": case.name,
        "cause": cause or _likely_cause(spec, case, printable),
        "request": case.request,
        "expected": case.reply,
        "reply": printable,
    }
    outcome.failures.append(failure)


def _count_reply(outcome: Outcome, spec: Spec, case: Case, reply: str) -> None:
    if reply == UNSUPPORTED:
        outcome.skipped += 1
    elif agrees(case, reply):
        outcome.passed += 1
    else:
        _count_failure(outcome, spec, case, reply)


def check_program(
    spec: Spec, command: Sequence[str], timeout: float, progress: Progress
) -> Conformance:
    """A program that gives no reply within `timeout` seconds fails the case, and is restarted."""
    cases = make_cases(spec)
    tested = {case.requirement for case in cases}
    outcomes = {name: Outcome() for name in REQUIREMENTS if name in tested}
    restarts = 0
    program = Program(command, timeout)
    try:
        for done, case in enumerate(cases, 1):
            outcome = outcomes[case.requirement]
            if restarts > _MAX_RESTARTS:
                outcome.skipped += 1
            else:
                try:
                    _count_reply(outcome, spec, case, program.ask(case.request))
                except NoReply as cause:
                    _count_failure(outcome, spec, case, reply="", cause=str(cause))
                    restarts += 1
                    program.close()
                    program = Program(command, timeout)
            progress(done / len(cases))
    finally:
        program.close()
    return Conformance(spec.name, outcomes)
