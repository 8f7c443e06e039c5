"""Whether the further sets of a round trip came back, and what the almanacs are worth."""

from collections import defaultdict
from collections.abc import Hashable, Mapping

import numpy as np

from navmsg.accuracy.doppler import range_rate_errors
from navmsg.accuracy.round_trip_data import AlmanacErrors, FurtherKind
from navmsg.codec.layout import TRANSMIT_PARAMETERS
from navmsg.codec.sets import ParameterSet
from navmsg.errors import count, warn
from navmsg.geo.orbits import Track
from navmsg.meanings.almanac import STATES, almanac_track
from navmsg.provider.issuing import Issued

_MOST_SAMPLES = 1000  # of each almanac


def _content(parameter_set: ParameterSet) -> Hashable:
    """What a receiver must get, whoever sends it and whenever."""
    of_the_frame = (*TRANSMIT_PARAMETERS, "satellite_number", "satellite_system")
    carriers = parameter_set.layout.carriers
    raw = [parameter_set.raw[f.name] for name, f in carriers.items() if name not in of_the_frame]
    return parameter_set.kind, parameter_set.subject, *raw


def _almanac_errors(received: list[Issued], truth: Mapping[str, Track]) -> AlmanacErrors | None:
    """Over the time for which each is on the air; None if the input has none of that."""
    misses, speed_misses, range_rate_misses = [np.empty(0)], [np.empty(0)], [np.empty(0)]
    for almanac, start, stop in received:
        track = truth[almanac.subject]
        times = track.times[(track.times >= start) & (track.times <= stop)]
        if len(times) == 0:
            continue
        true = track.at(times[:: len(times) // _MOST_SAMPLES + 1])
        found = almanac_track(almanac, true.times)
        misses.append(np.linalg.norm(found.positions - true.positions, axis=1))
        speed_misses.append(np.linalg.norm(found.velocities - true.velocities, axis=1))
        range_rate_misses.append(range_rate_errors(found, true).ravel())
    metres, speeds = np.concatenate(misses), np.concatenate(speed_misses)
    speeds = speeds[np.isfinite(speeds)]
    range_rates = np.concatenate(range_rate_misses)
    range_rates = np.abs(range_rates[np.isfinite(range_rates)])
    if len(speeds) == 0:
        return None
    return AlmanacErrors(
        position_rms_m=float(np.sqrt(np.mean(metres**2))),
        position_max_m=float(metres.max()),
        velocity_rms_m_s=float(np.sqrt(np.mean(speeds**2))),
        velocity_max_m_s=float(speeds.max()),
        range_rate_rms_m_s=float(np.sqrt(np.mean(range_rates**2))),
        range_rate_max_m_s=float(range_rates.max()),
    )


def score_further_sets(
    sent: list[Issued], decoded: list[ParameterSet], truth: Mapping[str, Track]
) -> list[FurtherKind]:
    by_kind = defaultdict(list)
    for issued in sent:
        by_kind[issued.set.kind].append(issued)
    by_content = {_content(each): each for each in decoded if each.kind in by_kind}
    results = []
    for kind, issues in by_kind.items():
        received = [
            issued._replace(set=by_content[_content(issued.set)])
            for issued in issues
            if _content(issued.set) in by_content
        ]
        if lost := len(issues) - len(received):
            warn(f"{count(lost, 'set')} of {kind} did not come back from the bits")
        layout = issues[0].set.layout
        errors = _almanac_errors(received, truth) if layout.kind.meaning in STATES else None
        results.append(FurtherKind(kind, layout.bits, len(issues), len(received), errors))
    return results
