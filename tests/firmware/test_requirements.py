"""The numbered requirements, and the cases that a faulty receiver fails."""

import subprocess

import navmsg
from navmsg.firmware.cases import agrees
from navmsg.firmware.compiler import build_driver
from navmsg.firmware.requirements import NUMBERED
from navmsg.firmware.vectors import make_cases, released_cases
from tests.firmware.helpers import needs_compiler

SPEC = navmsg.load_spec("leo-kepler16")
# By requirement: a text of our C, and a faulty one that counts if FAULT names the requirement.
FAULTS = {
    "resolution": ("= next_number();", "= IS(resolution) ? (float)next_number() : next_number();"),
    "health": ("health != 0", "(IS(health) ? health & 1 : health) != 0"),
    "ranges": ("= next_integer();", "= IS(ranges) ? wrapped(next_integer()) : next_integer();"),
}
SWITCH = """#include <stdlib.h>
#include <string.h>
#define IS(name) (strcmp(getenv("FAULT"), #name) == 0)
static inline long long wrapped(long long n) { return n == -4294967296 ? 0 : n; }
"""


def test_numbers_are_distinct_and_in_order():
    numbers = [requirement.number for requirement in NUMBERED.values()]
    assert numbers == sorted(set(numbers))


def test_the_released_cases_come_first_and_every_case_has_a_requirement():
    released, cases = released_cases(SPEC), make_cases(SPEC)
    assert cases[: len(released)] == released
    keys = {case.requirement for case in cases}
    assert {"constants", "polarity", "order", "orbits", "terms"} <= keys <= NUMBERED.keys()


@needs_compiler
def test_a_fault_fails_its_own_requirement(tmp_path):
    _, library, *_ = navmsg.generate_c(SPEC, tmp_path)
    for path in (library, tmp_path / "programs" / "protocol.c"):
        text = path.read_text()
        for right, faulty in FAULTS.values():
            text = text.replace(right, faulty)
        path.write_text(SWITCH + text)
    driver, cases = build_driver(tmp_path, ["-O0"]), make_cases(SPEC)
    requests = "".join(f"{case.request}\n" for case in cases)

    def failed(fault):
        replies = subprocess.check_output([driver], input=requests, text=True, env={"FAULT": fault})
        pairs = zip(cases, replies.splitlines(), strict=True)
        return {case.requirement for case, reply in pairs if not agrees(case, reply)}

    assert failed("none") == set()
    for requirement in FAULTS:
        assert requirement in failed(requirement)
