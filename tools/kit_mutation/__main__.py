"""Scores the conformance kit on mutants of the generated C. It needs the compiler tcc."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from navmsg.catalog import load_spec
from navmsg.firmware.vectors import make_cases
from tools.kit_mutation.score import Fate, Score, listing, table
from tools.kit_mutation.trial import Trial, sample

ONE_OF_EACH_MODEL = (
    "leo-kepler20",
    "gps-cnav",
    "beidou-cnav2",
    "beidou-d2",
    "leo-kepler-rac",
    "leo-equinoctial22",
    "leo-chebyshev",
    "glonass-fdma",
    "ntn-orbital",
    "ntn-state",
    "leo-dynamic",
    "leo-pnt",
    "longterm",
)


def measure(name: str, options: argparse.Namespace) -> Score:
    spec = load_spec(name)
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(spec, make_cases(spec), Path(folder), options.seed, options.rounds)
        mutants = [each for each in trial.mutants() if options.only in trial.described(each)]
        results = [trial.judge(each) for each in sample(mutants, options.sample, options.seed)]
    return Score(spec.name, len(mutants), results)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.kit_mutation", description=__doc__)
    parser.add_argument("specs", nargs="*", default=ONE_OF_EACH_MODEL, help="names or files")
    parser.add_argument("--sample", type=int, default=300, help="mutants of each spec")
    parser.add_argument("--rounds", type=int, default=100, help="of other inputs, 14 or more each")
    parser.add_argument("--seed", type=int, default=1, help="of the sample and the other inputs")
    parser.add_argument("--only", default="", help="the mutants whose description has this text")
    parser.add_argument("--harmless", action="store_true", help="list these survivors too")
    options = parser.parse_args()
    if not shutil.which("tcc"):
        parser.error("the compiler tcc is not installed")

    listed = (Fate.HARMFUL, Fate.HARMLESS) if options.harmless else (Fate.HARMFUL,)
    scores = []
    for name in options.specs:
        scores.append(measure(name, options))
        print(listing(scores[-1], *listed), end="", flush=True)
    print(table(scores))
    return 1 if any(score.count(Fate.HARMFUL) for score in scores) else 0


if __name__ == "__main__":
    sys.exit(main())
