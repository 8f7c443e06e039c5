"""Print the table of real LEO orbits in docs/accuracy.md."""

import warnings

import navmsg
from tools.data import DATA, LEO_FILES, first_day


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    orbits = [first_day(navmsg.read_orbits(DATA / path)) for path in LEO_FILES.values()]
    print(f"| Spec | Orbit bits | Frame bits | {' | '.join(LEO_FILES)} |")
    print("|---" * (3 + len(orbits)) + "|")
    for spec in (spec for spec in navmsg.builtin_specs() if spec.name.startswith("leo")):
        results = [navmsg.roundtrip(o, spec, window="20min", update="20min") for o in orbits]
        cells = [f"{100 * r.decoded_sisre:.2f} ({100 * r.fit_sisre:.2f})" for r in results]
        print(f"| `{spec.name}` | {spec.orbit_bits} | {spec.frame_bits} | {' | '.join(cells)} |")
    print("\n| `leo-dynamic`, whole files |", " | ".join(LEO_FILES), "|\n" + "|---" * 5 + "|")
    orbits = [navmsg.read_orbits(DATA / path) for path in LEO_FILES.values()]
    for window in ("20min", "30min"):
        results = [navmsg.roundtrip(o, "leo-dynamic", window=window) for o in orbits]
        print(f"| {window} | {' | '.join(f'{100 * r.decoded_sisre:.2f}' for r in results)} |")


if __name__ == "__main__":
    main()
