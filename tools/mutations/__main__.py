"""Try the listed mutations, or fresh ones, and fail unless the tests notice them all."""

import argparse
import os
import sys

from tools.mutations.catalogue import ROOT, read_mutations
from tools.mutations.fresh import draw_mutations
from tools.mutations.runner import try_mutations


def main() -> int:
    parser = argparse.ArgumentParser("python -m tools.mutations", description=__doc__)
    parser.add_argument("words", nargs="*", help="only those with one of these in name or file")
    parser.add_argument("--fresh", type=int, metavar="N", help="draw N new ones in their files")
    parser.add_argument("--seed", type=int, default=0, help="of that draw")
    options = parser.parse_args()

    listed = read_mutations()
    chosen = set() if options.words else set(listed)
    for word in options.words:
        if not (matching := {one for one in listed if word in one.name or word in one.file}):
            parser.error(f"no mutation has {word!r} in its name or file")
        chosen |= matching
    mutations = [one for one in listed if one in chosen]
    if options.fresh is not None:
        if options.fresh < 1:
            parser.error("--fresh must be 1 or more")
        mutations = draw_mutations(ROOT, mutations, options.fresh, options.seed)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # threads do not survive a fork
    return 0 if try_mutations(ROOT, mutations) else 1


if __name__ == "__main__":
    sys.exit(main())
