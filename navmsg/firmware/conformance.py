"""Putting every case to an implementation."""

import re
import shlex
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial

from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError
from navmsg.firmware.cases import UNSUPPORTED, Case, agrees
from navmsg.firmware.channel_cases import CHANNEL_REQUIREMENTS, diagnose_channel
from navmsg.firmware.diagnosis import diagnose
from navmsg.firmware.meaning_cases import MEANING_CAUSES
from navmsg.firmware.outcomes import Conformance as Conformance
from navmsg.firmware.outcomes import Outcome as Outcome
from navmsg.firmware.profiles import Profile, request_word
from navmsg.firmware.program import Link, NoReply, NotSent, Program
from navmsg.firmware.requirements import NUMBERED
from navmsg.firmware.vectors import make_cases
from navmsg.progress import Progress

_MAX_RESTARTS = 2
_DIAGNOSED_FAILURES = 40  # of each requirement
_KEPT_CHARACTERS = 2000  # of a wrong reply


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
    if reply.lower() == UNSUPPORTED:
        outcome.skip(f"the request '{request_word(case)}' is {UNSUPPORTED}")
    elif agrees(case, reply):
        outcome.passed += 1
    else:
        _count_failure(outcome, spec, case, reply)


class _Restarting:
    """A link that is opened again after a request that got no reply, a few times at most."""

    def __init__(self, connect: Callable[[], Link]) -> None:
        self._connect = connect
        self._link: Link | None = connect()
        self._restarts = 0

    def ask(self, request: str) -> str:
        if self._link is None:
            raise NotSent("it had stopped answering")
        try:
            return self._link.ask(request)
        except NoReply:
            self.close()
            if self._restarts < _MAX_RESTARTS:
                self._restarts += 1
                with suppress(NavmsgError):  # the results so far still count
                    self._link = self._connect()
            raise

    def close(self) -> None:
        if self._link:
            self._link.close()
        self._link = None


def run_cases(
    spec: Spec,
    cases: Sequence[Case],
    connect: Callable[[], Link],
    profile: Profile,
    progress: Progress,
) -> dict[str, Outcome]:
    """The outcome of each requirement. Cases outside the profile are not sent."""
    if not any(map(profile.covers, cases)):
        raise NavmsgError(f"the profile {profile.name} leaves no case of {spec.name}")
    tested = {case.requirement for case in cases}
    outcomes = {key: Outcome() for key in NUMBERED if key in tested}
    with closing(_Restarting(connect)) as link:
        for done, case in enumerate(cases, 1):
            outcome = outcomes[case.requirement]
            if not profile.covers(case):
                outcome.outside_profile += 1
                continue
            try:
                _count_reply(outcome, spec, case, link.ask(case.request))
            except NotSent as reason:
                outcome.skip(str(reason))
            except NoReply as cause:
                _count_failure(outcome, spec, case, reply="", cause=str(cause))
            progress(done / len(cases))
    progress(1.0)
    return outcomes


def check_program(
    spec: Spec, command: Sequence[str], timeout: float, progress: Progress
) -> Conformance:
    """With the spec's fixed cases. No reply within `timeout` seconds fails a case."""
    connect = partial(Program, command, timeout)
    outcomes = run_cases(spec, make_cases(spec), connect, Profile(), progress)
    name = shlex.join(map(str, command))
    return Conformance(spec.name, outcomes, spec.fingerprint, implementation=name)
