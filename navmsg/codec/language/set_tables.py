"""Reading which kinds of set a spec has: the built-in ones, and those of its tables [[set]]."""

import re
from collections.abc import Mapping

from navmsg.codec.kinds.declaration import SetKind
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.kinds.satellite_terms import SATELLITE_TERMS
from navmsg.codec.language.own_parameters import read_text
from navmsg.codec.language.set_fields import LONGEST_S, KindTerms, absent_tables
from navmsg.codec.language.toml_table import TomlTable
from navmsg.codec.layout import (
    ABOUT_NONE,
    ABOUT_SATELLITE,
    ABOUT_TRANSMITTER,
    EPHEMERIS,
    EPHEMERIS_KIND,
    OTHER,
    OTHER_KIND,
    SET_PARAMETERS,
    SUBJECT_PARAMETERS,
    Kind,
)
from navmsg.codec.vocabulary import CLOCK

_NAME = re.compile(r"[a-z][a-z0-9_]{0,30}")
_ABOUT = (ABOUT_NONE, ABOUT_TRANSMITTER, ABOUT_SATELLITE)


def read_kinds(root: TomlTable, model_units: Mapping[str, str]) -> dict[str, KindTerms]:
    """Each kind that a message may feed, by name."""
    units = {**SATELLITE_TERMS, **model_units, **SET_PARAMETERS}
    kinds = {
        EPHEMERIS: KindTerms(EPHEMERIS_KIND, units),
        OTHER: KindTerms(OTHER_KIND, units),
    }
    for name, built_in in KINDS.items():
        is_further = built_in.values_at is None
        kind = Kind(name, meaning=name, about=built_in.about, is_further=is_further)
        kinds[name] = KindTerms(kind, _units(kind, built_in), built_in)
    for table in root.tables("set", "set", []):
        terms = _read_kind(table)
        earlier = kinds.get(terms.kind.name)
        if earlier and earlier.table:
            table.fail("an earlier set has the same name")
        kinds[terms.kind.name] = terms
    return kinds


def _read_kind(table: TomlTable) -> KindTerms:
    table.allow(("name", "description", "meaning", "about", "validity_s", "absent"))
    name = table.get("name", str).lower()
    if not _NAME.fullmatch(name):
        table.fail("a set's name is a letter, then up to 30 letters, digits or underscores")
    if name in (EPHEMERIS, OTHER):
        table.fail(f"every spec has the set {name!r}; take another name")
    # Stored specs may have given the name "clock" to a kind of their own, or to another meaning.
    is_reserved = name in KINDS and name != CLOCK
    implied = name if is_reserved else ""
    meaning = table.choice("meaning", KINDS) if "meaning" in table else implied
    if is_reserved and meaning != name:
        table.fail(f"{name} is itself a built-in meaning; take another name", "meaning")
    built_in = KINDS.get(meaning)
    kind = Kind(
        name,
        description=read_text(table, "description") if "description" in table else "",
        meaning=meaning if built_in else None,
        about=_read_about(table, built_in),
        validity_s=table.within("validity_s", 1e-3, LONGEST_S) if "validity_s" in table else None,
        absent=tuple(map(_read_mark, absent_tables(table))),
        is_further=name not in KINDS or KINDS[name].values_at is None,
    )
    return KindTerms(kind, _units(kind, built_in), built_in, table)


def _read_about(table: TomlTable, built_in: SetKind | None) -> str:
    usual = built_in.about if built_in else ABOUT_NONE
    if "about" not in table:
        return usual
    about = table.choice("about", _ABOUT)
    if built_in and built_in.name == CLOCK and about != usual:
        table.fail("a clock set is about its transmitter", "about")
    if built_in and usual != ABOUT_NONE and about == ABOUT_NONE:
        table.fail(f"a set with the meaning {built_in.name} is about a satellite", "about")
    return about


def _read_mark(table: TomlTable) -> tuple[tuple[str, int], ...]:
    if not table.content:
        table.fail("absent needs a field and its raw integer")
    return tuple((name, table.get(name, int)) for name in sorted(table.content))


def _units(kind: Kind, built_in: SetKind | None) -> dict[str, str]:
    units = dict(built_in.parameters) if built_in else {}
    if kind.about != ABOUT_NONE:
        units |= SATELLITE_TERMS
    if kind.about == ABOUT_SATELLITE:
        units |= dict.fromkeys(SUBJECT_PARAMETERS, "1")
    return units | SET_PARAMETERS
