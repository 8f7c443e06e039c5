"""Designing a message: first its terms, and then its bits."""

from collections.abc import Iterable

from navmsg.catalog import SpecLike
from navmsg.designing.base_model import short_arc_model
from navmsg.designing.clock_design import ClockGoal
from navmsg.designing.design import DesignOptions, design_spec
from navmsg.designing.design_report import Design
from navmsg.designing.layout_choice import Goal
from navmsg.designing.own_spec import has_own_frame, usual_window_s
from navmsg.designing.search_report import TermSearch
from navmsg.designing.term_search import search_terms
from navmsg.errors import NavmsgError
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import Duration, parse_duration
from navmsg.progress import Progress, silent


def design(
    orbits: Orbits,
    model: SpecLike,
    *,
    terms: Iterable[str] = (),
    sisre: float | None = None,
    bits: int | None = None,
    windows: Iterable[Duration] | None = ("20min",),
    margin: float = 2.0,
    check: Orbits | None = None,
    quantiser: str = "joint",
    name: str = "designed",
    description: str | None = None,
    keep_frame: bool = True,
    power_of_two: bool = False,
    clock_error: float | None = None,
    clock_limits: Iterable[float] | None = None,
    progress: Progress | None = None,
) -> Design:
    """Lay out a spec for a SISRE or for a number of orbit bits, and check it on other data.

    The result's `passed` is false if the check data miss the goal or lose a window to the spec.

    Args:
        orbits: The design data. Without `check`, the last third of each is kept for the check.
        model: A model's name, such as "kepler", or a spec. Your own spec keeps its frame, its
            pages and its other fields; of a built-in one, the model and terms are taken.
        terms: Optional terms to add to the model.
        sisre: The target in metres, orbit only. The design keeps a reserve below it.
        bits: The budget of orbit bits, in place of a target.
        windows: The lengths of the fit window, in seconds or as "20min". The ranges hold all of
            them, and the goal is for the first. None stands for that of a spec that is kept.
        margin: The ranges, as a multiple of what one orbit varies by, from 1 to 1000.
        check: Orbits for the check, which the design never sees.
        quantiser: "joint" or "round", as the provider will use.
        name: The name of the new spec.
        description: Its description. By default that of a spec that is kept, or else the model and
            the window.
        keep_frame: If false, your own spec too gives only its model and terms.
        power_of_two: Make every step a power of two. The result's `free_steps` shows the cost.
        clock_error: Size the clock too, so that its rounding adds at most so many metres to a
            range, anywhere in the window.
        clock_limits: The largest af0, af1 and af2 in s, s/s and s/s², as far as the spec carries
            them. By default `margin` times the largest of the orbits' clocks.
        progress: Called with the share that is done, from 0 to 1.

    Example:
        result = navmsg.design(orbits, "kepler", terms=["crc3", "crs3"], sisre=0.05)
        print(result.passed, result.spec.orbit_bits)
    """
    base, algorithm = short_arc_model(model, terms)
    if windows is None:
        windows = [usual_window_s(base, keep_frame)]
    if clock_error is None and clock_limits is not None:
        raise NavmsgError("clock limits need a clock error too, which sets the steps")
    limits = None if clock_limits is None else list(clock_limits)
    options = DesignOptions(
        Goal(sisre, bits),
        [parse_duration(window) for window in windows],
        margin,
        quantiser,
        name,
        description,
        own_frame=keep_frame and has_own_frame(base),
        power_of_two=power_of_two,
        clock=None if clock_error is None else ClockGoal(clock_error, limits),
    )
    return design_spec(base, algorithm, orbits, check, options, progress or silent)


def search(
    orbits: Orbits,
    model: SpecLike = "kepler",
    *,
    added: Iterable[int] = (2, 4, 6),
    windows: Iterable[Duration] = ("20min",),
    progress: Progress | None = None,
) -> TermSearch:
    """Fit every choice of so many added terms to every orbit and window length, as floats.

    Args:
        orbits: Those on which the terms are ranked.
        model: The name of a model with optional terms, or a spec to whose terms more are added.
        added: The numbers of terms to add.
        windows: The lengths of the fit window, in seconds or as "20min".
        progress: Called with the share that is done, from 0 to 1.

    Example:
        print(navmsg.search(orbits, "kepler", added=[2], windows=["20min"]).ranking())
    """
    base, algorithm = short_arc_model(model)
    lengths = [parse_duration(window) for window in windows]
    return search_terms(base, algorithm, orbits, added, lengths, progress or silent)
