"""How far the almanacs of the recordings lie from the ephemerides beside them."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

import navmsg
from tools.data import DATA

_RECORDINGS = ("*.txt*", "*.ubx*", "*.sbf*")
_HOUR = 3600 * 10**9


def almanac_errors(
    sets: Sequence[navmsg.ParameterSet],
) -> Iterator[tuple[navmsg.ParameterSet, float, float]]:
    """Each healthy almanac, its km from an ephemeris at toe, and the hours from there to toa."""
    healthy = [found for found in sets if found.healthy]
    ephemerides = {found.satellite: found for found in healthy if found.kind == "ephemeris"}
    tracks: dict[str, navmsg.Track] = {}
    for name, ephemeris in ephemerides.items():
        try:
            tracks[name] = navmsg.evaluate([ephemeris], [ephemeris.reference_time])[name]
        except navmsg.NavmsgError:  # it predicts no accuracy, or has the alert flag raised
            continue
    for almanac in healthy:
        if almanac.layout.kind.meaning == "almanac" and almanac.subject in tracks:
            track = tracks[almanac.subject]
            rough = navmsg.evaluate_almanacs([almanac], track.times)[almanac.subject]
            km = float(np.linalg.norm(rough.positions - track.positions)) / 1e3
            yield almanac, km, abs(almanac.reference_time - int(track.times[0])) / _HOUR


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    errors = defaultdict(list)
    for folder in ("bits", "signals"):
        for path in (path for pattern in _RECORDINGS for path in (DATA / folder).glob(pattern)):
            for almanac, km, hours in almanac_errors(navmsg.read_sets(path, all_kinds=True)):
                errors[almanac.spec.name, almanac.kind].append((km, hours))
    print("| Spec | Kind | Almanacs | Median, km | Largest, km | Hours from toa, median |")
    print("|---|---|---|---|---|---|")
    for (name, kind), rows in sorted(errors.items()):
        km, hours = np.transpose(rows)
        figures = f"{np.median(km):.1f} | {km.max():.1f} | {np.median(hours):.0f}"
        print(f"| `{name}` | `{kind}` | {len(km)} | {figures} |")


if __name__ == "__main__":
    main()
