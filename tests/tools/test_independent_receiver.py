import ast
import sys
from pathlib import Path

import pytest

from navmsg import load_spec
from navmsg.firmware.cases import agrees
from navmsg.firmware.document import markdown_document
from navmsg.firmware.vectors import make_cases
from tools.independent_receiver import protocol
from tools.independent_receiver.document import read_document
from tools.kit_mutation.score import Fate
from tools.receiver_mutation.trial import Probe, Trial, traced


@pytest.mark.parametrize("name", ["leo-kepler22", "gps-lnav", "ntn-orbital"])
def test_a_receiver_written_from_the_document_conforms(name):
    spec = load_spec(name)
    document = read_document(markdown_document(spec))
    cases = make_cases(spec)
    assert [c for c in cases if not agrees(c, protocol.answer(document, c.request))] == []


def test_the_receiver_imports_only_itself_and_the_standard_library():
    for path in Path(protocol.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                assert {alias.name for alias in node.names} <= sys.stdlib_module_names
            elif isinstance(node, ast.ImportFrom) and not node.level:
                assert node.module.partition(".")[0] in sys.stdlib_module_names


def test_a_mutant_is_killed_harmful_or_harmless_and_is_then_undone():
    spec = load_spec("leo-kepler22")
    document = read_document(markdown_document(spec))
    case = next(case for case in make_cases(spec) if case.requirement == "position")
    probe = Probe(case, *traced(document, case.request)[1:])
    with_kit, without_kit = Trial(document, [probe], []), Trial(document, [], [probe])
    mutants = {str(mutant).partition(" ")[2]: mutant for mutant in with_kit.mutants()}
    no_node = mutants["{p['node0'] => 0.0}"]

    assert with_kit.result(no_node).fate is Fate.KILLED
    assert without_kit.result(no_node).fate is Fate.HARMFUL
    assert without_kit.result(mutants["{1e-13 => 2e-13}"]).fate is Fate.HARMLESS
    assert agrees(case, protocol.answer(document, case.request))
