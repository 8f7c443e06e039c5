"""What a spec must observe if its clock is a set of its own."""

from collections.abc import Mapping

from navmsg.codec.kinds.clock import CLOCK_PARAMETERS, FINAL_ACCURACY_INDEX
from navmsg.codec.kinds.satellite_terms import ACCURACY_INDEX
from navmsg.codec.language.set_fields import SetFields
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import Place
from navmsg.codec.vocabulary import CLOCK, EPHEMERIS

DEFAULT_CLOCK_UPDATE_S = 30.0


def check_clock_set(places: Mapping[Place, SetFields]) -> SetFields | None:
    """The fields of the spec's clock set, if it has one."""
    clocks = [
        set_fields
        for place, set_fields in places.items()
        if place.number == 1 and set_fields.terms.kind.meaning == CLOCK
    ]
    if not clocks:
        return None
    clock, *surplus = clocks
    for other in surplus:
        _, table = other.messages[0]
        table.fail(f"a spec has one clock, but {clock.kind} and {other.kind} both mean it")
    _, table = clock.messages[0]
    for parameter in CLOCK_PARAMETERS:
        if parameter in places[Place(EPHEMERIS)].carriers:
            table.fail(f"the clock is a set of its own, so the ephemeris may not carry {parameter}")
    if "clock_time" in clock.carriers:
        table.fail("a clock set carries its reference time as time_of_week, not as clock_time")
    if FINAL_ACCURACY_INDEX in clock.carriers:
        clock.require_one_of(ACCURACY_INDEX, model=table)
    if "validity" not in clock.carriers and clock.terms.kind.validity_s is None:
        table.fail(
            "a clock must expire: carry validity in a field, or state validity_s in a table"
            f' [[set]] with name = "{clock.kind}" and meaning = "{CLOCK}"'
        )
    return clock


def read_clock_update(fit: TomlTable, clock: SetFields | None) -> float | None:
    """In s. By default two sets are sent in the life of each, so that a lost one costs nothing."""
    if clock is None:
        if "clock_update_s" in fit:
            fit.fail(
                f'clock_update_s needs a message with set = "{CLOCK}", and a table [[set]] of that'
                f' name needs meaning = "{CLOCK}"',
                "clock_update_s",
            )
        return None
    validity_s = clock.terms.kind.validity_s
    usual_s = validity_s / 2 if validity_s else DEFAULT_CLOCK_UPDATE_S
    return fit.number("clock_update_s", usual_s, positive=True)
