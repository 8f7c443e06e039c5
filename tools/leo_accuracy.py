"""Print the table of real LEO orbits in docs/accuracy.md, and draw the README's plot from it."""

import warnings
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import navmsg
from navmsg.accuracy.plots import BLUE, GREEN, ORANGE, new_figure
from tools.data import DATA, LEO_FILES, first_day
from tools.doc_tables import print_header, print_row

_KEPLER = ("leo-kepler16", "leo-kepler18", "leo-kepler20", "leo-kepler22")
_RAC = "leo-kepler-rac"  # among the points of two other specs, so it has a marker of its own
_NOT_PLOTTED = (  # they would crowd the line of the Kepler specs
    "leo-dynamic-lite",
    "leo-equinoctial16",
    "leo-equinoctial22",
    "leo-kepler18-rates",
)
_NTN = ("ntn-state", "ntn-orbital")
_NTN_VALIDITIES = ("1min", "4min", "15min")  # 3GPP allows 5 s to 15 minutes
_RETROGRADE = ("Sentinel-3A",)  # beyond the 90° of the orbital form
_NTN_PLOTTED = ("4min", "15min")
_ROOM_FOR_LABELS = 35  # bits, at either end of the axis


class Point(NamedTuple):
    orbit_bits: int
    sisre_cm: dict[str, float]  # by mission


NtnPoints = dict[tuple[str, str], Point]
"""By spec and validity."""


def _plot_ntn(panel: Any, points: NtnPoints) -> None:
    for (name, validity), (orbit_bits, sisre_cm) in points.items():
        if validity not in _NTN_PLOTTED:
            continue
        for mission, colour in zip(LEO_FILES, (BLUE, ORANGE, GREEN), strict=False):
            if mission in sisre_cm:
                panel.plot(orbit_bits, sisre_cm[mission], "s", color=colour, mfc="none", mew=1.5)
        place = (orbit_bits, max(sisre_cm.values()))
        is_crowded = (name, validity) == ("ntn-state", "4min")  # so its label goes below
        shift = (-18, -16) if is_crowded else (8, -4)
        panel.annotate(f"{name}, {validity}", place, shift, textcoords="offset points")


def _plot(points: dict[str, Point], ntn_points: NtnPoints) -> None:
    """Of the first three missions."""
    others = [name for name in points if name not in (*_KEPLER, _RAC, *_NOT_PLOTTED)]
    figure, (panel,) = new_figure(height=4.4)
    for mission, colour in zip(LEO_FILES, (BLUE, ORANGE, GREEN), strict=False):
        for names, style, label in ((_KEPLER, "o-", mission), (others, "D", None)):
            bits = [points[name].orbit_bits for name in names]
            errors = [points[name].sisre_cm[mission] for name in names]
            panel.plot(bits, errors, style, color=colour, label=label)
        rac = points[_RAC]
        panel.plot(rac.orbit_bits, rac.sisre_cm[mission], "x", color=colour, mew=1.5, zorder=3)
    for name in (*_KEPLER, *others):
        orbit_bits, sisre_cm = points[name]
        if name in ("leo-kepler22-compact", "leo-pnt"):  # below its points, clear of others
            place, shift = (orbit_bits, min(sisre_cm.values())), (0, -16)
        elif name == "leo-kepler22":  # beyond the line's end
            place, shift = (orbit_bits, max(sisre_cm.values())), (42, -3)
        elif name in _KEPLER:  # to the right, where the line falls away
            place, shift = (orbit_bits, max(sisre_cm.values())), (16, 10)
        else:
            place, shift = (orbit_bits, max(sisre_cm.values())), (0, 12)
        panel.annotate(name, place, shift, textcoords="offset points", ha="center")
    lowest = (points[_RAC].orbit_bits, min(points[_RAC].sisre_cm.values()))
    panel.annotate(f"{_RAC} (crosses)", lowest, (-8, -3), textcoords="offset points", ha="right")
    panel.set(xlabel="orbit bits a set", ylabel="orbit-only SISRE, decoded (cm)", yscale="log")
    _plot_ntn(panel, ntn_points)
    all_bits = [point.orbit_bits for point in (*points.values(), *ntn_points.values())]
    panel.set_xlim(min(all_bits) - _ROOM_FOR_LABELS, max(all_bits) + _ROOM_FOR_LABELS)
    title = "Real orbits fitted with hindsight, in sets of 20 minutes unless marked"
    panel.set(ylim=(0.25, 800), title=title)
    ticks = (0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
    panel.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    panel.legend(frameon=False, loc="upper right")
    figure.savefig(Path(__file__).parents[1] / "docs" / "bits-sisre.png", dpi=90)


def _print_first_days(missions: dict[str, navmsg.Orbits]) -> dict[str, Point]:
    """Each cell is the SISRE in cm after decoding, and in brackets before quantising."""
    print_header("Spec", "Orbit bits", "Frame bits", *missions)
    points = {}
    for spec in navmsg.builtin_specs():
        if not spec.name.startswith("leo"):
            continue
        sisre_cm, cells = {}, []
        for mission, orbits in missions.items():
            result = navmsg.roundtrip(first_day(orbits), spec, window="20min", update="20min")
            sisre_cm[mission] = 100 * result.decoded_sisre
            cells.append(f"{100 * result.decoded_sisre:.2f} ({100 * result.fit_sisre:.2f})")
        print_row(f"`{spec.name}`", spec.orbit_bits, spec.frame_bits, *cells)
        points[spec.name] = Point(spec.orbit_bits, sisre_cm)
    return points


def _print_ntn(missions: dict[str, navmsg.Orbits]) -> NtnPoints:
    """The cells are as in the first table."""
    print_header("Spec", "Bits", "Validity", *missions)
    points = {}
    for spec, validity in product(map(navmsg.load_spec, _NTN), _NTN_VALIDITIES):
        sisre_cm, cells = {}, []
        for mission, orbits in missions.items():
            if spec.name == "ntn-orbital" and mission in _RETROGRADE:
                cells.append("retrograde")
                continue
            result = navmsg.roundtrip(first_day(orbits), spec, window=validity, update=validity)
            sisre_cm[mission] = 100 * result.decoded_sisre
            cells.append(f"{100 * result.decoded_sisre:.1f} ({100 * result.fit_sisre:.1f})")
        print_row(f"`{spec.name}`", spec.orbit_bits, validity, *cells)
        points[spec.name, validity] = Point(spec.orbit_bits, sisre_cm)
    return points


def _print_whole_files(missions: dict[str, navmsg.Orbits]) -> None:
    print_header("`leo-dynamic`, whole files", *missions)
    for window in ("20min", "30min"):
        results = [
            navmsg.roundtrip(orbits, "leo-dynamic", window=window) for orbits in missions.values()
        ]
        print_row(window, *(f"{100 * result.decoded_sisre:.2f}" for result in results))


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    missions = {mission: navmsg.read_orbits(DATA / path) for mission, path in LEO_FILES.items()}
    points = _print_first_days(missions)
    print()
    _plot(points, _print_ntn(missions))
    print()
    _print_whole_files(missions)


if __name__ == "__main__":
    main()
