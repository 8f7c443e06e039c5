"""What became of each mutant of a receiver, and the kit's score."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum


class Fate(Enum):
    INVALID = "invalid"  # does not compile, so it is no receiver and counts nowhere
    KILLED = "killed"  # by a wrong reply to a case of the kit, or a crash
    TIMED_OUT = "timed out"  # on a case of the kit, which kills it too
    HARMLESS = "harmless"  # passes the kit, and answers the other inputs as the original does
    HARMFUL = "harmful"  # passes the kit, but answers another input wrongly


@dataclass(frozen=True)
class Result:
    mutant: str
    """Where it is and what it changes."""
    fate: Fate
    evidence: str = ""
    """The case that kills it, or the input that shows its harm."""


@dataclass(frozen=True)
class Score:
    spec: str
    possible: int
    """The mutants that the operators make. `results` are those of a sample of them."""
    results: Sequence[Result]

    def count(self, *fates: Fate) -> int:
        return sum(result.fate in fates for result in self.results)

    @property
    def killed(self) -> int:
        return self.count(Fate.KILLED, Fate.TIMED_OUT)

    @property
    def run(self) -> int:
        return len(self.results) - self.count(Fate.INVALID)

    @property
    def not_harmless(self) -> int:
        return self.run - self.count(Fate.HARMLESS)


def _percent(part: int, whole: int) -> str:
    """Rounded down, so that no score seems to reach a mark that it misses."""
    return f"{1000 * part // whole / 10:.1f}%" if whole else "none"


def table(scores: Iterable[Score]) -> str:
    """Markdown. The raw score is killed / run, and the score is killed / (run - harmless)."""
    lines = [
        "| Spec | Possible | Run | Killed | of them by time | Harmless | Harmful | Raw | Score |",
        "|---|--:|--:|--:|--:|--:|--:|--:|--:|",
    ]
    for score in scores:
        cells = (
            f"`{score.spec}`",
            score.possible,
            score.run,
            score.killed,
            score.count(Fate.TIMED_OUT),
            score.count(Fate.HARMLESS),
            score.count(Fate.HARMFUL),
            _percent(score.killed, score.run),
            _percent(score.killed, score.not_harmless),
        )
        lines.append(f"| {' | '.join(map(str, cells))} |")
    return "\n".join(lines)


def listing(score: Score, *fates: Fate) -> str:
    """A line for each mutant of these fates."""
    return "".join(
        f"{score.spec}: {result.fate.value}: {result.mutant}  [{result.evidence}]\n"
        for result in score.results
        if result.fate in fates
    )
