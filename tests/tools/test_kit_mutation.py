"""The tool that measures the conformance kit tells killed, harmful and harmless mutants apart."""

import shutil

import pytest

from navmsg.catalog import load_spec
from navmsg.firmware.vectors import make_cases
from tools.kit_mutation.c_source import definitions_of, reached
from tools.kit_mutation.operators import mutants_of
from tools.kit_mutation.score import Fate, Result, Score, table
from tools.kit_mutation.trial import Trial

SOURCE = """
#define RATE 0.1 /* a + b */
static double unused(void) { return 1.0; }
static double angle(const double *v)
{
    return atan2(v[1], v[0] - RATE);
}
"""


def test_only_code_that_is_reached_is_mutated():
    changes = {
        (SOURCE[mutant.start : mutant.end], mutant.replacement)
        for definition in reached(definitions_of(SOURCE), ["angle"])
        for mutant in mutants_of("a.c", SOURCE, definition)
    }
    assert changes >= {
        ("atan2(v[1], v[0] - RATE)", "atan((v[1]) / (v[0] - RATE))"),
        ("double", "float"),
        ("-", "+"),
        ("0.1", "0.10000000149011612"),
    }
    assert not {"1.0", "+", "*"} & {old for old, _ in changes}


def test_only_invalid_and_harmless_mutants_leave_the_denominator():
    fates = [Fate.KILLED, Fate.TIMED_OUT, Fate.HARMLESS, Fate.HARMFUL, Fate.INVALID]
    score = Score("a", 9, [Result("", fate) for fate in fates])
    assert table([score]).endswith("| `a` | 9 | 4 | 2 | 1 | 1 | 1 | 50.0% | 66.6% |")


@pytest.mark.skipif(not shutil.which("tcc"), reason="needs tcc")
@pytest.mark.parametrize(("left_out", "its_fate"), [((), Fate.KILLED), (("state",), Fate.HARMFUL)])
def test_a_kit_without_positions_lets_a_harmful_mutant_through(tmp_path, left_out, its_fate):
    spec = load_spec("ntn-orbital")
    kit = [case for case in make_cases(spec) if not case.request.startswith(left_out)]
    trial = Trial(spec, kit, tmp_path, seed=1, rounds=10)

    def fate(*words):
        mutant = next(m for m in trial.mutants() if all(w in trial.described(m) for w in words))
        return trial.judge(mutant).fate

    assert fate("point_of_ellipse", "{sin => cos}") == its_fate
    assert fate("eccentric_anomaly", "{30 => 31}") == Fate.HARMLESS
