"""Every requirement, on every satellite of one input."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.codec.counts import DecodeCounts, SymbolCounts
from navmsg.codec.layout import EPHEMERIS
from navmsg.codec.reception import Reception
from navmsg.codec.spec_data import SpecData, required_channel_code
from navmsg.errors import NavmsgError, advice, count, suggestion
from navmsg.geo.orbits import Orbits
from navmsg.receiver.evaluation import usable_sets
from navmsg.scoring.transmitter.airings import Airing, airings_of
from navmsg.scoring.transmitter.continuity import check_coverage, check_jumps, check_validity
from navmsg.scoring.transmitter.framing import check_framing, mark_damage
from navmsg.scoring.transmitter.issues import IssueRules
from navmsg.scoring.transmitter.recording import Recording
from navmsg.scoring.transmitter.requirements import NO_FRAMES, REQUIREMENTS, Finding, Outcome
from navmsg.scoring.transmitter.sisre import check_sisre
from navmsg.scoring.transmitter.slots import SlotRules
from navmsg.scoring.transmitter.timing import date_frames

_OF_FRAMES = ("framing", "slots", "order", "times", "content", "reuse", "cut-over", "validity")
_OF_CUT_OVERS = ("reuse", "cut-over", "orbit-jump", "clock-jump")
_LIMITED_BY = {"orbit-jump": "jump", "clock-jump": "jump", "orbit-sisre": "sisre", "sisre": "sisre"}


class Terms(NamedTuple):
    """What the user says beside the input."""

    orbits: Orbits | None
    start: int | None  # GPS ns of a stream's first bit
    reuse: int  # ns


def new_outcomes(limits: dict[str, float | None], without: Iterable[str]) -> dict[str, Outcome]:
    """By name. `limits` has "jump" and "sisre" in m, and `without` has names or numbers."""
    for name, limit in limits.items():
        if limit is not None and not 0 < limit < math.inf:
            raise NavmsgError(f"the limit {name} must be a length above zero, not {limit}")
    outcomes = {requirement.name: Outcome(requirement) for requirement in REQUIREMENTS}
    for name, limit_name in _LIMITED_BY.items():
        outcomes[name].limit_m = limits[limit_name]
    by_number = {each.requirement.number.lower(): each for each in outcomes.values()}
    for word in " ".join(without).replace(",", " ").lower().split():
        if (outcome := outcomes.get(word) or by_number.get(word)) is None:
            raise NavmsgError(f"no requirement is called {word!r}; {suggestion(word, outcomes)}")
        outcome.is_left_out = True
    if all(outcome.is_left_out for outcome in outcomes.values()):
        raise NavmsgError("every requirement is left out, so there is nothing to judge")
    return outcomes


def judge_recording(
    recording: Recording, reception: Reception, terms: Terms, outcomes: dict[str, Outcome]
) -> RangeErrors | None:
    """Add one satellite's findings to the outcomes. Returns its errors, if it has an orbit."""
    mark_damage(recording, reception)
    if recording.frames:
        date_frames(recording, terms.start, outcomes["times"])
    check_framing(recording, reception, outcomes["framing"])
    airings = {kind: airings_of(recording, kind) for kind in recording.kinds}
    if recording.frames:
        SlotRules(recording, airings).check(outcomes["slots"], outcomes["order"])
    elif not recording.failed:
        for name in _OF_FRAMES:
            outcomes[name].cannot_check(NO_FRAMES, recording.name)
    for kind, of_kind in airings.items():
        IssueRules(recording, kind, of_kind, terms.reuse, outcomes).check()
        check_coverage(recording, kind, of_kind, outcomes["coverage"])
        check_validity(recording, kind, of_kind, outcomes["validity"])
    return _judge_states(recording, airings, terms.orbits, outcomes)


def _judge_states(
    recording: Recording,
    airings: dict[str, list[Airing]],
    orbits: Orbits | None,
    outcomes: dict[str, Outcome],
) -> RangeErrors | None:
    held = next(iter(usable_sets(recording.sets).values()), [])
    check_jumps(recording, airings, held, outcomes["orbit-jump"], outcomes["clock-jump"])
    of_sisre = outcomes["orbit-sisre"], outcomes["sisre"]
    if orbits is not None and recording.satellite in orbits:
        truth = orbits[recording.satellite]
        return check_sisre(recording, airings[EPHEMERIS], held, truth, *of_sisre)
    reason = "the precise orbit lacks the satellite"
    if orbits is None:
        reason = "there is no precise orbit" + advice("--orbit", "give --orbit", "give orbits=")
    for outcome in of_sisre:
        outcome.cannot_check(reason, recording.name)
    return None


def check_symbols(spec: SpecData, counts: DecodeCounts, satellite: str, framing: Outcome) -> None:
    """Symbols outside all blocks never reach the bits. Part of a block may lie at either end."""
    if isinstance(counts, SymbolCounts) and counts.blocks:
        block = required_channel_code(spec).block_symbols
        if (outside := counts.symbols - counts.blocks * block) >= 2 * block:
            framing.findings.append(Finding(f"{count(outside, 'symbol')} in no block", satellite))


def conclude(outcomes: dict[str, Outcome], satellites: list[str]) -> None:
    """Give a reason for each requirement that was never tried, and drop what was left out."""
    for name, outcome in outcomes.items():
        if name in _LIMITED_BY and outcome.limit_m is None:
            limit = _LIMITED_BY[name]
            remedy = advice(f"--{limit}", f"give --{limit}", library=f"give {limit}=")
            outcome.obstacles[f"there is no limit{remedy}"] = satellites
        if not (outcome.checked or outcome.obstacles or outcome.findings):
            lacking = "such cut-over" if name in _OF_CUT_OVERS else "frame or set to try it on"
            outcome.obstacles[f"the input has no {lacking}"] = satellites
        if outcome.is_left_out:
            outcome.findings, outcome.obstacles = [], {}
        outcome.findings.sort(key=lambda each: (each.satellite, each.bit or 0, each.time or 0))
