"""Reading the tables [accuracy], [group_delays] and [constants] of a spec."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from navmsg.codec.kinds.declaration import SetKind
from navmsg.codec.kinds.satellite_terms import ACCURACY_INDEX, ACCURACY_SCALES
from navmsg.codec.kinds.spec_tables import AccuracyScale, KindConstants, MeaningTables
from navmsg.codec.kinds.time_offsets import LEAP_EVENT
from navmsg.codec.language.time_parser import read_time
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import Field
from navmsg.codec.units import parse_unit
from navmsg.codec.vocabulary import ABOUT_SATELLITE

MEANING_TABLES = ("accuracy", "group_delays", "constants")
_SIGNAL = re.compile(r"[a-z][a-z0-9_]{0,30}")
_TIME_SYSTEM = re.compile(r"[A-Z][A-Z0-9]{1,7}")


def read_meanings(
    root: TomlTable, kinds: Mapping[str, SetKind], fields: Mapping[str, Mapping[str, Field]]
) -> MeaningTables:
    """kinds: by the name of each kind of set that has one, its built-in meaning.

    fields: by kind of set, the ephemeris included, the data fields by name.
    """
    every_field = [field for of_kind in fields.values() for field in of_kind.values()]
    constants = root.table("constants", {})
    constants.allow(name for name, kind in kinds.items() if kind.meaning)
    constants_by_kind = {}
    for name, kind in kinds.items():
        carried = {str(field.parameter) for field in fields[name].values()}
        if kind.meaning == "utc":
            _check_leap_seconds(root, name, carried)
        if name in constants:
            constants_by_kind[name] = _read_constants(constants.table(name), kind, carried)
    return MeaningTables(
        _read_accuracy(root, every_field),
        _read_group_delays(root.table("group_delays", {}), every_field),
        constants_by_kind,
    )


def _check_leap_seconds(root: TomlTable, kind: str, carried: set[str]) -> None:
    if "leap_seconds" not in carried and not read_time(root).counts_days:
        root.fail(f"missing parameter: no field of the set {kind} carries leap_seconds")
    if 0 < len(carried & LEAP_EVENT.keys()) < len(LEAP_EVENT):
        root.fail(f"the set {kind} must carry all of {', '.join(LEAP_EVENT)}, or none")


def _read_accuracy(root: TomlTable, fields: list[Field]) -> AccuracyScale | None:
    carriers = sorted({field.name for field in fields if field.parameter == ACCURACY_INDEX})
    if "accuracy" not in root:
        if carriers:
            root.fail(f"{ACCURACY_INDEX} needs a table [accuracy], with a scale or with metres")
        return None
    table = root.table("accuracy")
    table.allow(("field", "scale", "metres"))
    if "field" in table:
        name = table.choice("field", {field.name for field in fields})
    elif len(carriers) == 1:
        (name,) = carriers
    else:
        table.fail(f"one field must carry {ACCURACY_INDEX}, or the key 'field' must name one")
    if ("scale" in table) == ("metres" in table):
        table.fail("give either a scale or metres")
    if "scale" in table:
        return AccuracyScale(name, ACCURACY_SCALES[table.choice("scale", ACCURACY_SCALES)])
    metres = [
        replace(table, content={"metres": item}).number("metres", positive=True)
        for item in table.get("metres", list)
    ]
    if not metres or any(later <= earlier for earlier, later in pairwise(metres)):
        table.fail("metres must list a larger accuracy for each index, from index 0 on", "metres")
    _, last_index = next(field for field in fields if field.name == name).integer_range
    if len(metres) > last_index + 1:
        table.fail(f"the field {name!r} has only {last_index + 1} indices", "metres")
    return AccuracyScale(name, dict(enumerate(metres)))


def _read_group_delays(table: TomlTable, fields: list[Field]) -> dict[str, dict[str, float]]:
    in_seconds = {f.name.lower(): f.name for f in fields if parse_unit(f.unit).si == "s"}
    factors = {}
    for signal in table.content:
        if not _SIGNAL.fullmatch(signal):
            table.fail("a signal's name is a letter, then letters, digits or underscores", signal)
        terms = table.table(signal)
        terms.allow(in_seconds)
        factors[signal.upper()] = {in_seconds[key]: terms.number(key) for key in terms.content}
    return factors


def _read_constants(table: TomlTable, kind: SetKind, carried: set[str]) -> KindConstants:
    if kind.meaning == "time_offset":
        return _read_other_system(table, "other_system" in carried)
    if kind.about != ABOUT_SATELLITE:
        if "region" not in kind.parameters:
            table.fail(f"the {kind.title} takes no constants")
        table.allow(("region",))
        return KindConstants({"region": table.number("region")})
    # The size of an orbit has two forms, of which a spec uses one.
    terms = [name for name in kind.parameters if name in carried or name not in ("a", "sqrt_a")]
    table.allow((*terms, "for"))
    by_satellite = {}
    for special in table.tables("for", "entry", []):
        special.allow((*terms, "satellites"))
        for number in special.get("satellites", list):
            if type(number) is not int or number in by_satellite:
                special.fail("satellites must list numbers, each in one entry only", "satellites")
            by_satellite[number] = {name: special.number(name) for name in terms if name in special}
    return KindConstants(
        {name: table.number(name) for name in terms if name in table}, by_satellite
    )


def _read_other_system(table: TomlTable, has_id: bool) -> KindConstants:
    table.allow(("other_system",))
    if not has_id:
        return KindConstants(other_system=_read_time_system(table, "other_system"))
    by_id = table.table("other_system")
    for key in by_id.content:
        if not re.fullmatch("[0-9]{1,9}", key):
            by_id.fail(f"each key must be a value of the field, not {key!r}", key)
    names = {int(key): _read_time_system(by_id, key) for key in by_id.content}
    return KindConstants(other_system_by_id=names)


def _read_time_system(table: TomlTable, key: str) -> str:
    name: str = table.get(key, str).upper()
    if not _TIME_SYSTEM.fullmatch(name):
        table.fail(f"a time system has a short name such as GPS, GST or BDT, not {name!r}", key)
    return name
