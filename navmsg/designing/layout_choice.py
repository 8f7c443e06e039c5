"""Choosing one of a designer's layouts for a goal. It sees the design data alone."""

import math
from typing import NamedTuple

import numpy as np

from navmsg.arrays import Floats, Ints
from navmsg.designing.designer import MIN_BITS, Designer
from navmsg.errors import NavmsgError

_NEGLIGIBLE = 0.15  # of the floats' SISRE: less quantisation error makes no difference
_BITS_ABOVE_BUDGET = 10  # in the longest layout, at least
_COARSEST = 4  # the layouts go on until quantising is this many times worse than in the choice
_COARSENESS_TEST_INTERVAL = 5  # layouts
_ROUNDS = 4  # of laying out again with the windows that the last layout served poorly
_RESERVE = 2.5  # standard errors
_OVERLAP = 2  # windows overlap by half, so that only every second one is independent


class Goal(NamedTuple):
    """One of the two is given."""

    sisre: float | None  # m
    bits: int | None


class Choice(NamedTuple):
    layouts: list[Ints]
    """From long to short, a bit at a time."""
    position: int

    @property
    def chosen(self) -> Ints:
        return self.layouts[self.position]


def _layouts_around(designer: Designer, goal: Goal) -> list[Ints]:
    """From well above the goal to well below it."""
    float_sisre = designer.float_sisre
    # The quantisation error at the goal. For a budget it is known only once that is passed.
    error_at_goal = math.sqrt(goal.sisre**2 - float_sisre**2) if goal.sisre else float_sisre
    min_bits = (goal.bits or 0) + _BITS_ABOVE_BUDGET
    max_error = min(_NEGLIGIBLE * float_sisre, error_at_goal / 2)
    layouts: list[Ints] = []
    for layout in designer.layouts(min_bits, max_error):
        layouts.append(layout)
        if layout.sum() == goal.bits:
            error_at_goal = max(math.sqrt(designer.quantisation_variance(layout)), float_sisre / 2)
        below_budget = goal.bits is None or layout.sum() < goal.bits
        test_is_due = below_budget and len(layouts) % _COARSENESS_TEST_INTERVAL == 0
        coarsest_variance = (_COARSEST * error_at_goal) ** 2
        if test_is_due and designer.quantisation_variance(layout) > coarsest_variance:
            break
    return layouts


def sisre_with_reserve(by_satellite: list[Floats], other_windows: int) -> float:
    """An RMS that so many other windows of the same orbits will hardly exceed.

    The reserve is on the difference of two mean squares: of these windows, and of the others.
    """
    squares = [sisre**2 for sisre in by_satellite]
    scatter = np.concatenate([part - part.mean() for part in squares])
    variance = _OVERLAP * np.mean(scatter**2) * (1 / len(scatter) + 1 / other_windows)
    return math.sqrt(np.concatenate(squares).mean() + _RESERVE * math.sqrt(variance))


def _longest_within_budget(layouts: list[Ints], bits: int) -> int:
    for position, layout in enumerate(layouts):
        if layout.sum() <= bits:
            return position
    raise NavmsgError(f"{bits} bits are too few: each field needs {MIN_BITS}")


def _shortest_for_target(
    designer: Designer, layouts: list[Ints], target: float, check_windows: int
) -> int:
    """By bisection, the shortest that meets the target with its reserve; else the longest."""
    last_good, first_bad = -1, len(layouts)
    while first_bad - last_good > 1:
        middle = (last_good + first_bad) // 2
        if sisre_with_reserve(designer.sisre_by_window(layouts[middle]), check_windows) <= target:
            last_good = middle
        else:
            first_bad = middle
    if last_good >= 0:
        return last_good
    if designer.sisre(layouts[0]) > target:
        raise NavmsgError(
            f"no layout reaches {target:.6g} m, so near the {designer.float_sisre:.6g} m of the"
            " floats"
        )
    return 0


def _choice_for(designer: Designer, goal: Goal, check_windows: int) -> Choice:
    layouts = _layouts_around(designer, goal)
    if goal.sisre is None:
        return Choice(layouts, _longest_within_budget(layouts, goal.bits or 0))
    return Choice(layouts, _shortest_for_target(designer, layouts, goal.sisre, check_windows))


def choose_layout(designer: Designer, goal: Goal, check_windows: int) -> Choice:
    """The layout for a goal. Of the check data only their number of windows is known."""
    if goal.sisre is not None and not goal.sisre > designer.float_sisre:
        raise NavmsgError(
            f"no layout reaches {goal.sisre:.3g} m: the model itself gives"
            f" {designer.float_sisre:.3g} m; take more terms or a shorter window"
        )
    for _ in range(_ROUNDS):
        choice = _choice_for(designer, goal, check_windows)
        poor = designer.poor_windows(choice.chosen)
        if not poor:
            return choice
        designer.add_poor_windows(poor, choice.chosen)

    # Some windows are still poor. A budget allows no more bits, but a target does.
    half_a_bit_a_field = len(choice.chosen) // 2
    while poor and goal.sisre is not None and choice.position > 0:
        choice = Choice(choice.layouts, max(choice.position - half_a_bit_a_field, 0))
        poor = designer.poor_windows(choice.chosen)
    return choice
