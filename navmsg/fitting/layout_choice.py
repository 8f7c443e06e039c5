"""Choosing one of a designer's layouts for a goal. It sees the design data alone."""

import math
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.errors import NavmsgError
from navmsg.fitting.designer import MIN_BITS, Designer

_CURVE_REACH = 4  # the layouts go on until quantising is this many times worse than the choice
_FINE = 0.15  # of the floats' SISRE: less quantisation error makes no difference
_ROUNDS = 4  # of laying out again with the windows that the last layout served poorly
_RESERVE = 2.5  # standard errors
_OVERLAP = 2  # windows overlap by half, so that only every second one is independent


class Goal(NamedTuple):
    """One of the two is given."""

    sisre: float | None  # m
    bits: int | None


class Choice(NamedTuple):
    layouts: list[Ints]
    """From long to short."""
    place: int

    @property
    def chosen(self) -> Ints:
        return self.layouts[self.place]


def _layouts_around(designer: Designer, goal: Goal) -> list[Ints]:
    """From well above the goal to well below it."""
    floats = designer.float_sisre
    allowed = math.sqrt(goal.sisre**2 - floats**2) if goal.sisre else floats
    layouts: list[Ints] = []
    for layout in designer.layouts((goal.bits or 0) + 10, min(_FINE * floats, allowed / 2)):
        layouts.append(layout)
        if layout.sum() == goal.bits:
            allowed = max(math.sqrt(designer.expected(layout)), floats / 2)
        below_budget = goal.bits is None or layout.sum() < goal.bits
        worth_asking = below_budget and len(layouts) % 5 == 0
        if worth_asking and designer.expected(layout) > (_CURVE_REACH * allowed) ** 2:
            break
    return layouts


def sisre_with_reserve(by_satellite: list[Floats], other_windows: int) -> float:
    """An RMS that so many other windows of the same orbits will hardly exceed."""
    squares = [sisre**2 for sisre in by_satellite]
    scatter = np.concatenate([part - part.mean() for part in squares])
    variance = _OVERLAP * np.mean(scatter**2) * (1 / len(scatter) + 1 / other_windows)
    return math.sqrt(np.concatenate(squares).mean() + _RESERVE * math.sqrt(variance))


def _within_budget(layouts: list[Ints], bits: int) -> int:
    for place, layout in enumerate(layouts):
        if layout.sum() <= bits:
            return place
    raise NavmsgError(f"{bits} bits are too few: each field needs {MIN_BITS}")


def _shortest_for(designer: Designer, layouts: list[Ints], sisre: float, check_windows: int) -> int:
    """The shortest layout that meets the target with its reserve; if none does, the longest."""
    good, bad = -1, len(layouts)
    while bad - good > 1:
        middle = (good + bad) // 2
        if sisre_with_reserve(designer.window_errors(layouts[middle]), check_windows) <= sisre:
            good = middle
        else:
            bad = middle
    if good < 0 and designer.measure(layouts[0]) > sisre:
        raise NavmsgError(
            f"no layout reaches {sisre:.6g} m, so near the {designer.float_sisre:.6g} m of the"
            " floats"
        )
    return max(good, 0)


def choose_layout(designer: Designer, goal: Goal, check_windows: int) -> Choice:
    """The layout for a goal. Of the check data only their number of windows is known."""
    if goal.sisre is not None and not goal.sisre > designer.float_sisre:
        raise NavmsgError(
            f"no layout reaches {goal.sisre:.3g} m: the model itself gives"
            f" {designer.float_sisre:.3g} m; take more terms or a shorter window"
        )
    for _ in range(_ROUNDS):
        layouts = _layouts_around(designer, goal)
        if goal.sisre is None:
            place = _within_budget(layouts, goal.bits or 0)
        else:
            place = _shortest_for(designer, layouts, goal.sisre, check_windows)
        poor = designer.poor_windows(layouts[place])
        if not poor:
            break
        designer.attend_to(poor, layouts[place])
    while poor and goal.sisre is not None and place > 0:
        place = max(place - len(layouts[place]) // 2, 0)  # half a bit more for each field
        poor = designer.poor_windows(layouts[place])
    return Choice(layouts, place)
