"""Print the table of real LEO orbits in docs/accuracy.md, and draw the README's plot from it."""

import warnings
from pathlib import Path

import navmsg
from navmsg.accuracy.plots import BLUE, GREEN, ORANGE, new_figure
from tools.data import DATA, LEO_FILES, first_day

_KEPLER = ("leo-kepler16", "leo-kepler18", "leo-kepler20", "leo-kepler22")
_OTHERS = ("leo-dynamic", "leo-kepler22-compact")


def _plot(points: dict[str, tuple[int, list[float]]]) -> None:
    figure, (panel,) = new_figure(height=3.6)
    for k, (mission, colour) in enumerate(zip(LEO_FILES, (BLUE, ORANGE, GREEN), strict=False)):
        for names, style in ((_KEPLER, "o-"), (_OTHERS, "D")):
            bits, errors = [points[n][0] for n in names], [points[n][1][k] for n in names]
            panel.plot(
                bits, errors, style, color=colour, label=mission if names is _KEPLER else None
            )
    for name in (*_KEPLER, *_OTHERS):
        width, errors = points[name]
        above = name != "leo-kepler22-compact"
        place, shift = (width, (max if above else min)(errors)), (0, 12 if above else -16)
        panel.annotate(name, place, shift, textcoords="offset points", ha="center")
    panel.set(xlabel="orbit bits a set", ylabel="orbit-only SISRE, decoded (cm)", yscale="log")
    panel.set(xlim=(180, 505), ylim=(0.3, 55), title="Real orbits, 20-minute sets")
    panel.set_yticks([0.5, 1, 2, 5, 10, 20], ["0.5", "1", "2", "5", "10", "20"])
    panel.legend(frameon=False, loc="upper left")
    figure.savefig(Path(__file__).parents[1] / "docs" / "bits-sisre.png", dpi=90)


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    orbits = [first_day(navmsg.read_orbits(DATA / path)) for path in LEO_FILES.values()]
    print(f"| Spec | Orbit bits | Frame bits | {' | '.join(LEO_FILES)} |")
    print("|---" * (3 + len(orbits)) + "|")
    points = {}
    for spec in (spec for spec in navmsg.builtin_specs() if spec.name.startswith("leo")):
        results = [navmsg.roundtrip(o, spec, window="20min", update="20min") for o in orbits]
        points[spec.name] = spec.orbit_bits, [100 * r.decoded_sisre for r in results]
        cells = [f"{100 * r.decoded_sisre:.2f} ({100 * r.fit_sisre:.2f})" for r in results]
        print(f"| `{spec.name}` | {spec.orbit_bits} | {spec.frame_bits} | {' | '.join(cells)} |")
    _plot(points)
    print("\n| `leo-dynamic`, whole files |", " | ".join(LEO_FILES), "|\n" + "|---" * 5 + "|")
    orbits = [navmsg.read_orbits(DATA / path) for path in LEO_FILES.values()]
    for window in ("20min", "30min"):
        results = [navmsg.roundtrip(o, "leo-dynamic", window=window) for o in orbits]
        print(f"| {window} | {' | '.join(f'{100 * r.decoded_sisre:.2f}' for r in results)} |")


if __name__ == "__main__":
    main()
