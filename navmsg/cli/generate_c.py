"""navmsg generate-c: a receiver's code for a spec."""

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note


def generate_c(spec: opt.SpecName, output: opt.OutputFolder) -> None:
    """Write C99 that decodes, encodes and evaluates a spec."""
    header, source, *_ = navmsg.generate_c(spec, output)
    note(f"{source} and {header.name}; test them with: make -C {output / 'programs'} test")
