"""The channel code in the interface document, the generated C and the conformance kit."""

import re
import subprocess

import pytest

from navmsg.firmware.c_code import c_files
from navmsg.firmware.channel_cases import CHANNEL_REQUIREMENTS
from navmsg.firmware.compiler import build_driver
from navmsg.firmware.conformance import check_program
from navmsg.firmware.document import markdown_document
from navmsg.firmware.vectors import make_cases
from tests.codec.channel.coded_specs import TABLES, coded_spec
from tests.firmware.helpers import needs_compiler


def write_c(spec, folder, old="", new=""):
    files = c_files(spec)
    assert any(old in text for text in files.values())
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text.replace(old, new))


@pytest.mark.parametrize("name", ["galileo-inav", "gps-cnav", "interleaved"])
def test_the_documents_words_give_its_example(name):
    section = markdown_document(coded_spec(name)).split(" Channel code\n")[1].split("\n## ")[0]
    bits, *symbols = ("".join(text.split()) for text in re.findall("```text([^`]*)```", section))

    def term(text, i):
        if text == "1":
            return 1
        place = i - int(text.removeprefix("b[i").strip("−]") or 0)
        return int(bits[place]) if place >= 0 else 0

    sums = [row.split(" ⊕ ") for row in re.findall(r"^\| \d+ \| (.*) \|$", section, re.M)]
    coded = "".join(str(sum(term(t, i) for t in s) % 2) for i in range(len(bits)) for s in sums)
    assert symbols[0] == coded
    if name != "gps-cnav":
        rows = int(re.search(r"columns of (\d+) rows", section)[1])
        sync = re.search(r"sync pattern (\d+)", section)[1]
        assert symbols[1] == sync + "".join(coded[row::rows] for row in range(rows))


def test_a_spec_without_the_table_gets_no_c_and_no_cases_for_it():
    spec = coded_spec("galileo-fnav")
    assert not any("viterbi" in text for text in c_files(spec).values())
    assert "Channel code" not in markdown_document(coded_spec("leo-kepler16"))


@needs_compiler
@pytest.mark.parametrize("name", [*TABLES, "in-frame"])
def test_the_generated_c_conforms(name, tmp_path):
    spec = coded_spec(name)
    assert {case.requirement for case in make_cases(spec)} >= set(CHANNEL_REQUIREMENTS)
    write_c(spec, tmp_path)
    report = check_program(spec, [str(build_driver(tmp_path))], 10, lambda share: None)
    assert {outcome.verdict for outcome in report.outcomes.values()} == {"pass"}, str(report)


@needs_compiler
@pytest.mark.parametrize("name", ["continuous", "in-frame"])
def test_the_generated_c_survives_its_fuzzer(name, tmp_path):
    write_c(coded_spec(name), tmp_path)
    subprocess.run(["make", "-s", "CFLAGS=-O0", "fuzz"], cwd=tmp_path / "programs", check=True)
    subprocess.run([tmp_path / "programs/fuzz", "30"], check=True)


@needs_compiler
@pytest.mark.parametrize(
    ("old", "new", "requirement", "cause"),
    [
        ("= { 0, 1, };", "= { 0, 0, };", "coding", "generator 133 are the inverse"),
        ("is_tail ? 0 :", "is_tail && 0 ? 0 :", "coding", "tail must be sent as zeros"),
        (
            "return symbol ? -received : received;",
            "return (symbol != 0) == (received < 0);",
            "soft-decision",
            "not weighed",
        ),
    ],
)
def test_a_mistake_is_named(old, new, requirement, cause, tmp_path):
    spec = coded_spec("in-frame")
    write_c(spec, tmp_path, old, new)
    driver = build_driver(tmp_path, ["-O0"])
    report = check_program(spec, [str(driver)], 10, lambda share: None)
    assert cause in report.outcomes[requirement].failures[0]["cause"]
