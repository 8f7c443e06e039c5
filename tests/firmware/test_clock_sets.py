"""A clock that is a set of its own: the C, the cases and the document."""
# ruff: noqa: E501  (each fault stays on one line)

import pytest

import navmsg
from navmsg.firmware.clock_cases import clock_cases, clock_example
from navmsg.firmware.compiler import STRICT_FLAGS, build_driver
from navmsg.firmware.document import markdown_document
from tests.clock_pages import SPEC, clocked_spec
from tests.firmware.helpers import needs_compiler

FINAL = '"last", bits = 3, parameter = "final_accuracy_index" }, { name = "spare", bits = 124'
GROWING = clocked_spec(('"spare", bits = 127', FINAL))

# Each fault is on when the environment names it, so that one build serves for all.
FAULTS = {
    "a stale clock": ("*t >= 0.0 && *t <=", "*t >= 0.0 && (FAULT ? 0.0 : *t) <="),
    "a clock that is not yet valid": ("return *t >= 0.0 &&", "return (FAULT || *t >= 0.0) &&"),
    "a clock with another satellite_number": ("if (value_of(set, CLOCKED_CLOCK_svid)", "if (!FAULT && value_of(set, CLOCKED_CLOCK_svid)"),
    "across the rollover of its week number": ("return weeks - rollover", "return FAULT ? fmod(week, rollover) - short_week : weeks - rollover"),
    "af0 of -30 ms, to its last bit": ("*seconds = af0 +", "*seconds = (FAULT ? ldexp(floor(ldexp(af0, 40)), -40) : af0) +"),
    "an orbit and a clock with every bit of health": ("return is_healthy_clock(set)", "return FAULT || is_healthy_clock(set)"),
    "within its span": ("*metres = t > 0.0", "*metres = !FAULT && t > 0.0"),
}  # fmt: skip


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clocked")
    _, library, *_ = navmsg.generate_c(GROWING, folder)
    text = library.read_text()
    for number, (old, new) in enumerate(FAULTS.values()):
        assert text.count(old) == 1
        text = text.replace(old, new.replace("FAULT", f'getenv("FAULT{number}")'))
    library.write_text("#include <stdlib.h>\n" + text)
    return build_driver(folder, ["-O0", *STRICT_FLAGS])


@needs_compiler
def test_the_c_conforms(driver):
    result = navmsg.conform(GROWING, [driver])
    assert result.passed, str(result)
    assert not result.outcomes["clock-set"].skipped


@needs_compiler
@pytest.mark.parametrize(("number", "case"), list(enumerate(FAULTS)))
def test_the_cases_find_each_fault_of_a_receiver(driver, monkeypatch, number, case):
    monkeypatch.setenv(f"FAULT{number}", "1")
    failures = navmsg.conform(GROWING, [driver]).outcomes["clock-set"].failures
    assert case in [failure["case"] for failure in failures]


@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
def test_evaluate_gives_the_clock_that_the_cases_ask_for():
    for case in clock_cases(SPEC):
        word, *_, week, seconds, stream = case.request.split()
        if word == "state":
            time = SPEC.time.at(int(week), float(seconds))
            track = navmsg.evaluate(SPEC.decode(bytes.fromhex(stream)), [time]).get("L07")
            answer = "reject" if track is None else f"{track.clocks[0]:.16e}".replace("nan", "none")
            assert answer in case.reply.split(), case.name


def test_the_document_defines_the_clock():
    document = markdown_document(SPEC)
    assert "The set holds for 0 ≤ t ≤ V, with V = `validity`." in document
    assert "There is no clock." not in document
    assert clock_example(SPEC).reply in document
    # Two pages of a second each, after a wait of up to one for the start of a page.
    assert "With a clock too, it is 2.5 and 3 s." in document
