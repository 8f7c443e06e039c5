"""How an implementation did: a verdict for each requirement, as text, JSON and JUnit."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

import jinja2

from navmsg.errors import count
from navmsg.firmware.profiles import FULL, Profile
from navmsg.firmware.requirements import NUMBERED

PASS, FAIL, INCOMPLETE, LEFT_OUT = "pass", "FAIL", "incomplete", "skipped"
_SHOWN_CAUSES = 3
_SHOWN_CHARACTERS = 80


@dataclass
class Outcome:
    """How the cases of one requirement went."""

    passed: int = 0
    failed: int = 0
    skipped: int = 0
    """Cases of the profile that were not run."""
    failures: list[dict[str, str]] = field(default_factory=list)
    """The first of them, each with its case, cause, request, expected and reply."""
    outside_profile: int = 0
    skip_reasons: Counter[str] = field(default_factory=Counter)

    @property
    def cases(self) -> int:
        """Of the profile."""
        return self.passed + self.failed + self.skipped

    @property
    def verdict(self) -> str:
        """It is "skipped" only if the profile has none of the cases."""
        if self.failed:
            return FAIL
        if self.skipped:
            return INCOMPLETE
        return PASS if self.passed else LEFT_OUT

    def skip(self, reason: str) -> None:
        self.skipped += 1
        self.skip_reasons[reason] += 1

    def remarks(self) -> list[str]:
        """On the cases that were not run, and why."""
        remarks = [f"{count(n, 'case')} not run: {why}" for why, n in self.skip_reasons.items()]
        if self.outside_profile:
            remarks.append(f"{count(self.outside_profile, 'case')} outside the profile")
        return remarks

    def causes(self) -> list[dict[str, str]]:
        """The first failure of each cause."""
        first_failures: dict[str, dict[str, str]] = {}
        for failure in self.failures:
            without_numbers, _, _ = failure["cause"].partition(" (")
            first_failures.setdefault(without_numbers, failure)
        return list(first_failures.values())


def _shortened(text: str) -> str:
    return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}..."


def _report_lines(key: str, outcome: Outcome) -> list[str]:
    requirement, tally = NUMBERED[key], f"{outcome.passed}/{outcome.cases}"
    lines = [f"{outcome.verdict:11}{key:16}{tally:>10}  {requirement.number} {requirement.title}"]
    details = [f"{f['cause']} [{f['case']}]" for f in outcome.causes()[:_SHOWN_CAUSES]]
    if outcome.failures:
        first = outcome.failures[0]
        details += [f"  {k:9}{_shortened(first[k])}" for k in ("request", "expected", "reply")]
    return lines + [f"{'':11}{detail}" for detail in details + outcome.remarks()]


@dataclass(frozen=True)
class Conformance:
    """The spec's name, the outcome of each of its requirements, and what was tested."""

    spec: str
    outcomes: dict[str, Outcome]
    fingerprint: str = ""
    profile: str = FULL
    implementation: str = ""
    random_rounds: int = 0
    seed: int | None = None
    """Of the random cases; None without any."""
    recordings: dict[str, int] = field(default_factory=dict)
    """How many sets each gave."""

    @property
    def verdict(self) -> str:
        """One of "pass", "fail" and "incomplete"."""
        verdicts = {outcome.verdict for outcome in self.outcomes.values()}
        if FAIL in verdicts:
            return "fail"
        return PASS if PASS in verdicts and INCOMPLETE not in verdicts else INCOMPLETE

    @property
    def passed(self) -> bool:
        """Every case of the profile was run, and none failed."""
        return self.verdict == PASS

    @property
    def summary(self) -> str:
        """The verdict in words, with the profile."""
        words = {PASS: "conforms", "fail": "does not conform", INCOMPLETE: "incomplete"}
        outcomes = self.outcomes.values()
        passed, cases = sum(o.passed for o in outcomes), sum(o.cases for o in outcomes)
        profile = f"profile {self.profile} ({Profile(self.profile).description})"
        parts = [f"{words[self.verdict]}, {profile}", f"{passed} of {count(cases, 'case')} passed"]
        if skipped := sum(outcome.skipped for outcome in outcomes):
            parts.append(f"{skipped} not run")
        return f"{self.spec}: {'; '.join(parts)}"

    def _conditions(self) -> dict[str, Any]:
        return {
            "fingerprint": self.fingerprint,
            "profile": self.profile,
            "implementation": self.implementation,
            "random_rounds": self.random_rounds,
            "seed": self.seed,
        }

    def to_dict(self) -> dict[str, Any]:
        requirements = {
            key: {
                "number": NUMBERED[key].number,
                "text": NUMBERED[key].title,
                "verdict": outcome.verdict.lower(),
                **vars(outcome),
            }
            for key, outcome in self.outcomes.items()
        }
        return {
            "spec": self.spec,
            "passed": self.passed,
            "verdict": self.verdict,
            **self._conditions(),
            "recordings": self.recordings,
            "requirements": requirements,
        }

    def to_junit(self) -> str:
        """JUnit XML, with a test for each requirement.

        One that is incomplete is an error, since a build server takes a skipped test for good.
        """
        verdicts = Counter(outcome.verdict for outcome in self.outcomes.values())
        suite = ElementTree.Element(
            "testsuite",
            name=self.spec,
            tests=str(verdicts.total()),
            failures=str(verdicts[FAIL]),
            errors=str(verdicts[INCOMPLETE]),
            skipped=str(verdicts[LEFT_OUT]),
        )
        properties = ElementTree.SubElement(suite, "properties")
        for name, value in {"verdict": self.verdict, **self._conditions()}.items():
            if value is not None:
                ElementTree.SubElement(properties, "property", name=name, value=str(value))
        for key, outcome in self.outcomes.items():
            test = ElementTree.SubElement(suite, "testcase", classname=self.spec, name=key)
            remarks = "; ".join(outcome.remarks())
            if outcome.failed:
                first_cause = outcome.failures[0]["cause"]
                failure = ElementTree.SubElement(test, "failure", message=first_cause)
                failure.text = "\n".join(f"{f['case']}: {f['cause']}" for f in outcome.causes())
            elif outcome.skipped:
                message = f"{INCOMPLETE}: {remarks}"
                ElementTree.SubElement(test, "error", type=INCOMPLETE, message=message)
            elif not outcome.passed:
                ElementTree.SubElement(test, "skipped", message=remarks)
        return ElementTree.tostring(suite, encoding="unicode", xml_declaration=True) + "\n"

    def to_html(self) -> str:
        """One page that needs no other file, with a table from requirement to verdict."""
        templates = jinja2.Environment(
            loader=jinja2.PackageLoader("navmsg.firmware"),
            autoescape=True,  # replies and names are text
            trim_blocks=True,
            keep_trailing_newline=True,
            undefined=jinja2.StrictUndefined,
        )
        rows = [(NUMBERED[key], outcome) for key, outcome in self.outcomes.items()]
        return templates.get_template("conformance.html").render(result=self, rows=rows)

    def __str__(self) -> str:
        lines = []
        for key, outcome in self.outcomes.items():
            lines += _report_lines(key, outcome)
        if self.random_rounds:
            lines.append(f"With {count(self.random_rounds, 'random round')} of seed {self.seed}")
        for name, sets in self.recordings.items():
            lines.append(f"With {count(sets, 'set')} of {name}")
        return "\n".join([*lines, self.summary])
