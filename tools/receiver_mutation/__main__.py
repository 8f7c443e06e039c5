"""List the mutants that survive, and print the scores: python -m tools.receiver_mutation SPEC..."""

import argparse
import random

from navmsg import load_spec
from navmsg.firmware.cases import agrees
from navmsg.firmware.document import markdown_document
from navmsg.firmware.vectors import make_cases
from tools.independent_receiver.document import read_document
from tools.kit_mutation.other_inputs import as_case, other_requests
from tools.kit_mutation.score import Fate, Score, listing, table
from tools.receiver_mutation.altered_inputs import altered_requests
from tools.receiver_mutation.trial import Probe, Trial, traced


def measure(name: str, sample: int | None, rounds: int, seed: int) -> Score:
    spec = load_spec(name)
    document = read_document(markdown_document(spec))
    kit, others = [], []
    for case in make_cases(spec):
        reply, places, seconds = traced(document, case.request)
        if not agrees(case, reply):
            raise SystemExit(f"{name}: the receiver itself fails {case}, with {reply}")
        kit.append(Probe(case, places, seconds))
    requests = other_requests(spec, seed, rounds)
    seeds = requests + [probe.case.request for probe in kit]
    for request in requests + altered_requests(document, seeds, seed, rounds):
        reply, places, seconds = traced(document, request)
        others.append(Probe(as_case(spec, request, reply), places, seconds))
    trial = Trial(document, kit, others)
    mutants = trial.mutants()
    chosen = sorted(
        random.Random(seed).sample(range(len(mutants)), min(sample or len(mutants), len(mutants)))
    )
    return Score(name, len(mutants), [trial.result(mutants[number]) for number in chosen])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="+", metavar="SPEC")
    parser.add_argument(
        "--sample", type=int, help="run this many mutants of each spec, and not all"
    )
    parser.add_argument("--rounds", type=int, default=100, help="of other inputs for each survivor")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    scores = []
    for name in options.specs:
        scores.append(measure(name, options.sample, options.rounds, options.seed))
        print(
            listing(scores[-1], Fate.HARMFUL, Fate.HARMLESS), table(scores[-1:]), sep="", flush=True
        )
    if len(scores) > 1:
        print(table(scores))


if __name__ == "__main__":
    main()
