"""The warnings that count the sets and positions which a receiver leaves out."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from navmsg.errors import count, warn
from navmsg.receiver.health import Outage, Verdict, objection, overlap


def _listed(satellites: Iterable[str]) -> str:
    return ", ".join(sorted(set(satellites)))


def warn_of_unused_sets(verdicts: Iterable[Verdict]) -> None:
    """One warning for each cause, which also counts the healthy sets that it cuts short."""
    unused: dict[str, list[str]] = defaultdict(list)  # by cause, the satellite of each set
    cut_short: dict[str, int] = defaultdict(int)
    for verdict in verdicts:
        if verdict.cause is None:
            continue
        if objection(verdict.set):
            unused[verdict.cause].append(verdict.set.satellite)
        else:
            cut_short[verdict.cause] += 1
    for cause, satellites in unused.items():
        message = f"{count(len(satellites), 'set')} {cause}, and not used ({_listed(satellites)})"
        if cut_short[cause]:
            message += f"; that cuts short the use of {count(cut_short[cause], 'healthy set')}"
        warn(message)


def warn_of_stand_ins(
    outages: Mapping[str, list[Outage]], usable: Mapping[str, list[Verdict]]
) -> None:
    """Name the signals that serve a satellite while another of its signals has an outage."""
    satellites_by_text = defaultdict(list)
    for satellite, its_outages in outages.items():
        for outage in its_outages:
            serving = {
                verdict.set.spec.name
                for verdict in usable[satellite]
                if verdict.span and overlap(verdict.span, outage.span)
            }
            for signal in sorted(serving - {outage.signal}):
                text = f"{signal} stands in for {outage.signal} sets {outage.cause}"
                satellites_by_text[text].append(satellite)
    for text, satellites in satellites_by_text.items():
        warn(f"{text} ({_listed(satellites)})")


def warn_of_positions_left_out(left_out: Mapping[str, Mapping[str, int]]) -> None:
    """Given their numbers by cause and satellite."""
    for cause, by_satellite in left_out.items():
        positions = count(sum(by_satellite.values()), "position")
        warn(f"{positions} left out for sets {cause} ({_listed(by_satellite)})")


def warn_of_missing_clocks(by_satellite: Mapping[str, int]) -> None:
    """Given the number of positions at which none of a satellite's clock sets gives a clock."""
    if lacking := {name: number for name, number in by_satellite.items() if number}:
        positions = count(sum(lacking.values()), "position")
        warn(f"{positions} without a clock, for want of a valid clock set ({_listed(lacking)})")
