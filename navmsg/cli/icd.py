"""navmsg icd: the interface document of a spec."""

import navmsg
from navmsg.cli import options as opt
from navmsg.cli.console import note


def icd(spec: opt.SpecName, output: opt.Output) -> None:
    """Write the interface document, as Markdown or, for .html, HTML."""
    navmsg.write_icd(spec, output)
    note(f"{output}: the interface document of {spec}")
