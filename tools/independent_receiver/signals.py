"""What each interface document says in sentences and not in tables."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from . import chebyshev, deviation, dynamic, kepler, state_vector, timing
from .document import Document
from .vectors import State, Values

Model = Callable[[Document, Values, float], State]


@dataclass(frozen=True)
class Signal:
    model: Model
    since_reference: Callable[[Values, int, float], float] | None = (
        timing.since_stated_week
    )  # None: sent outside
    validity: float | None = None  # in s, where no field states it
    health_mask: int = -1
    marked: bool = True
    in_order: bool = False
    clock_holds_relativity: bool = False


def lnav() -> Signal:
    return Signal(kepler.kepler, partial(timing.since_transmit_week, rollover=1024), 14400)


def galileo() -> Signal:
    return Signal(kepler.galileo, partial(timing.since_transmit_week, rollover=0), 14400)


def cnav() -> Signal:
    return Signal(
        kepler.cnav, partial(timing.since_transmit_week, rollover=0), 10800, health_mask=6
    )


def glonass() -> Signal:
    signal = Signal(state_vector.glonass, timing.since_time_of_day, 1800, health_mask=4)
    return replace(signal, in_order=True, clock_holds_relativity=True)


def leo_pnt() -> Signal:
    return Signal(deviation.deviation)


def ntn(model: Model) -> Signal:
    return Signal(model, None, 240, marked=False)


SIGNALS: dict[str, Callable[[], Signal]] = {
    "gps-lnav": lnav,
    "galileo-inav": galileo,
    "galileo-fnav": galileo,
    "gps-cnav": cnav,
    "glonass-fdma": glonass,
    "ntn-state": partial(ntn, state_vector.ntn_state),
    "ntn-orbital": partial(ntn, state_vector.ntn_orbital),
    "leo-kepler16": partial(Signal, kepler.kepler),
    "leo-kepler18": partial(Signal, kepler.kepler),
    "leo-kepler18-rates": partial(Signal, kepler.kepler),
    "leo-kepler20": partial(Signal, kepler.kepler),
    "leo-kepler22": partial(Signal, kepler.kepler),
    "leo-kepler22-compact": partial(Signal, kepler.kepler),
    "leo-kepler-rac": partial(Signal, kepler.kepler_rac),
    "leo-equinoctial16": partial(Signal, kepler.equinoctial),
    "leo-equinoctial22": partial(Signal, kepler.equinoctial),
    "leo-chebyshev": partial(Signal, chebyshev.chebyshev),
    "leo-dynamic": partial(Signal, dynamic.dynamic_full),
    "leo-dynamic-lite": partial(Signal, dynamic.dynamic_lite),
    "leo-pnt": leo_pnt,
}


def signal_of(name: str) -> Signal:
    return SIGNALS[name]()
