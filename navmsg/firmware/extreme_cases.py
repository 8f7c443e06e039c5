"""Cases in corners that the others leave: the lowest orbit, and noise over a whole block."""

from collections.abc import Iterator

from navmsg.codec.spec import Spec
from navmsg.firmware.cases import Case
from navmsg.firmware.channel_cases import noisy_block_cases
from navmsg.firmware.orbit_cases import SHORT_INTERVAL_S, varied_elements
from navmsg.firmware.reference import stated_span
from navmsg.firmware.samples import EQUINOX, sample_sets
from navmsg.firmware.state_cases import case_in_orbit
from navmsg.models.registry import MODELS

_LOW_RADIUS_M = 6.63e6
_LOW_ORBITS = 16


def _low_orbit_cases(spec: Spec) -> Iterator[Case]:
    """For a set that gives its radius. The highest degrees of gravity show only far down."""
    units = MODELS[spec.model].units
    if "radius" not in units:
        return
    angles = {name: unit for name, unit in units.items() if unit == "rad"}
    for orbit in range(_LOW_ORBITS):
        changes = varied_elements(spec.carriers, angles, orbit) | {"radius": _LOW_RADIUS_M}
        sets = sample_sets(spec, EQUINOX, seed=orbit, sent=None, **changes)
        end = stated_span(sets[-1])[orbit % 2]
        elapsed = min(max(end, -SHORT_INTERVAL_S), SHORT_INTERVAL_S)
        if case := case_in_orbit("orbits", f"low orbit {orbit + 1}", sets, elapsed):
            yield case


def extreme_cases(spec: Spec) -> Iterator[Case]:
    yield from _low_orbit_cases(spec)
    if spec.channel:
        yield from noisy_block_cases(spec.channel)
