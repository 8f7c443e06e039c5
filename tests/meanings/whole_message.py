"""A LEO spec that carries every built-in meaning, and values for it."""

from functools import cache

from navmsg.catalog import spec_from_text
from tests.helpers import edited_text

ALPHAS = (1.49e-8, 7.451e-9, -5.96e-8, -1.192e-7)  # s/semicircle^n, as RINEX has them
BETAS = (116_736, 16_384, -262_144, 65_536)
KLOBUCHAR = {f"alpha{n}": a for n, a in enumerate(ALPHAS)} | {
    f"beta{n}": b for n, b in enumerate(BETAS)
}
VALUES = {
    "ephemeris": {"tgd": "4 ns", "accuracy": 0.15},
    "klobuchar": KLOBUCHAR,
    "beidou_klobuchar": KLOBUCHAR,
    "time_offset": {"other_system": "GST", "a0": "2 ns", "a1": 1e-13},
    "status": {"mode": "nominal", "power": -1.5},
}


def field(parameter, bits, lsb=1, unit="1", signed=True, more=""):
    sign = str(signed).lower()
    return (
        f'{{ name = "{parameter}", bits = {bits}, signed = {sign}, lsb = {lsb!r}, unit = "{unit}",'
        f' parameter = "{parameter}"{more} }},'
    )


def count(parameter, bits):
    return field(parameter, bits, signed=False)


def message(name, number, *fields):
    lines = "\n".join(fields)
    return (
        f'\n[[message]]\nname = "{name}"\ntype = {number}\nset = "{name}"\nfields = [\n{lines}\n]\n'
    )


def turn(parameter, bits=22):
    return field(parameter, bits, 2.0 ** (1 - bits), "semicircle")


_PER = ("s", "s/semicircle", "s/semicircle^2", "s/semicircle^3")
_CUBICS = [field(f"alpha{n}", 8, 2.0**e, _PER[n]) for n, e in enumerate((-30, -27, -24, -24))]
_CUBICS += [field(f"beta{n}", 8, 2.0**e, _PER[n]) for n, e in enumerate((11, 14, 16, 16))]
_DATE = (count("week", 13), field("time_of_week", 10, 600, "s", False))
_POLYNOMIAL = (field("a0", 24, 2.0**-35, "s"), field("a1", 20, 2.0**-51, "s/s"))
_TERMS = field("tgd", 12, 0.125, "ns", more=", not_available = -2048") + count("accuracy_index", 3)
_TABLES = """
[accuracy]
metres = [0.05, 0.1, 0.2, 0.5, 2]

[group_delays]
S = { tgd = 1 }
L = { tgd = 2.5 }

[constants.time_offset]
other_system = { 1 = "GST", 2 = "BDT" }

[[set]]
name = "status"
about = "transmitter"
"""
_MESSAGES = [
    message("klobuchar", 2, *_CUBICS),
    message("beidou_klobuchar", 3, *_CUBICS),
    message(
        "utc",
        4,
        *_DATE,
        *_POLYNOMIAL,
        field("leap_seconds", 8, unit="s"),
        field("leap_seconds_after", 8, unit="s"),
        count("leap_week", 8),
        count("leap_day", 3),
    ),
    message("time_offset", 5, *_DATE, *_POLYNOMIAL, count("other_system", 2)),
    message(
        "leo_almanac",
        6,
        *_DATE,
        count("subject_number", 10),
        count("health", 1),
        field("a", 20, 1, "m", more=", offset = 7.2e6"),
        field("ex", 12, 2.0**-17),
        field("ey", 12, 2.0**-17),
        field("i0", 17, 2.0**-17, "semicircle", False),
        turn("node0", 18),
        turn("u0", 18),
        field("delta_n", 16, 2.0**-36, "rad/s"),
        count("has_clock", 1),
        field("af0", 16, 2.0**-20, "s"),
    ),
    message(
        "status",
        7,
        '{ name = "mode", bits = 2, own_parameter = "mode",'
        ' enumeration = { 1 = "nominal", 2 = "safe" } },',
        '{ name = "power", bits = 6, signed = true, lsb = 0.5, unit = "dB",'
        ' own_parameter = "power" },',
    ),
]


def whole_text():
    ephemeris = edited_text(
        "leo-kepler16",
        ('"leo-kepler16"', '"whole"'),
        ('{ name = "spare", bits = 1 },', _TERMS),
    )
    return ephemeris + "".join(_MESSAGES) + _TABLES


@cache
def whole_spec():
    return spec_from_text(whole_text(), "whole.toml")
