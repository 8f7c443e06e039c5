"""navmsg vectors: test cases for an implementation of a spec."""

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note


def vectors(spec: opt.SpecName, output: opt.OutputFolder) -> None:
    """Write conformance vectors, as JSON and as a C header."""
    paths = navmsg.write_vectors(spec, output)
    note(" and ".join(map(str, paths)))
