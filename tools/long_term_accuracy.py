"""Print the day-14 table in docs/accuracy.md: real Galileo and GPS orbits, from decoded bits."""

import warnings

import navmsg
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import DAY, parse_time
from tools.data import between, galileo_days
from tools.doc_tables import print_header, print_row

STARTS = [parse_time("2021-12-07") + day * DAY for day in range(4)]
_LAST_EPOCH = parse_time("2021-12-12")  # whose day 14 the data still holds


def day_14(
    orbits: Orbits, spec: str, start: int, days: int = 2, together: bool = True
) -> dict[str, float]:
    """Errors in metres on day 14 after a fit of so many days, which sees nothing later."""
    epoch = start + days * DAY
    past = between(orbits, start, epoch)
    groups = [past] if together else [past.select(name) for name in past]
    sets: list[navmsg.ParameterSet] = []
    for group in groups:
        sets += navmsg.fit(group, spec, window=f"{days}d")
    truth = between(orbits, epoch + 13 * DAY, epoch + 14 * DAY)
    received = navmsg.evaluate(navmsg.decode(navmsg.encode(sets)), truth.times)
    prediction = navmsg.compare(received, truth, epoch=epoch).prediction
    assert prediction is not None
    return prediction.windows[epoch][14].figures


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    galileo, gps = galileo_days("E"), galileo_days("G")
    cases = {
        "`longterm`, Galileo, 2 days": (galileo, "longterm", 2, True),
        "the same, each satellite fitted alone": (galileo, "longterm", 2, False),
        "the same, 3 days": (galileo, "longterm", 3, True),
        "`longterm-gps`, GPS, 2 days": (gps, "longterm-gps", 2, True),
    }
    print_header("Fit", "Orbit only", "With clocks", "Clocks aligned", "3D fix")
    for label, (orbits, spec, days, together) in cases.items():
        starts = [start for start in STARTS if start + days * DAY <= _LAST_EPOCH]
        found = [day_14(orbits, spec, start, days, together) for start in starts]
        names = ("orbit_sisre", "sisre", "aligned_sisre", "fix")
        cells = [", ".join(f"{figures[name]:.1f}" for figures in found) for name in names]
        print_row(label, *cells)


if __name__ == "__main__":
    main()
