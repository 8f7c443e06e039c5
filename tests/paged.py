"""A small LEO message in pages of 300 bits with a schedule, and sets for it."""
# ruff: noqa: E501  (TOML keeps each field on one line)

from navmsg.catalog import spec_from_text
from navmsg.codec.building import build_set, raw_of_values
from navmsg.geo.time import SECOND, WEEK

START = 2356 * WEEK + 86_400 * SECOND
SLOTS = '["orbit1", "news", "orbit2", ["weather", "almanac"]]'
TEXT = """
format = 1
name = "paged"
version = 1
model = { name = "kepler", gm = 3.986005e14, earth_rate = 7.2921151467e-5 }

[frame]
header = [
  { name = "preamble", bits = 10, constant = 0x2C7 },
  { name = "svid", bits = 9, parameter = "satellite_number" },
  { name = "page", bits = 4, parameter = "message_type" },
  { name = "wn", bits = 13, parameter = "transmit_week", volatile = true },
  { name = "tow", bits = 20, unit = "s", parameter = "transmit_time", volatile = true },
]
trailer = [{ name = "crc24", bits = 24, check = "crc24q" }]

[[set]]
name = "weather"

[[set]]
name = "news"
about = "transmitter"

[[set]]
name = "neighbour"
about = "satellite"

[[message]]
name = "orbit1"
type = 1
bits = 300
fields = [
  { name = "iod", bits = 8, parameter = "issue" },
  { name = "toe", bits = 20, unit = "s", parameter = "time_of_week" },
  { name = "sqrt_a", bits = 32, lsb = "2^-19", unit = "sqrt(m)", parameter = "sqrt_a" },
  { name = "e", bits = 32, lsb = "2^-33", parameter = "e" },
  { name = "i0", bits = 32, lsb = "2^-31", unit = "semicircle", parameter = "i0" },
  { name = "node0", bits = 32, signed = true, lsb = "2^-31", unit = "semicircle", parameter = "node0" },
  { name = "perigee", bits = 32, signed = true, lsb = "2^-31", unit = "semicircle", parameter = "perigee" },
  { name = "m0", bits = 32, signed = true, lsb = "2^-31", unit = "semicircle", parameter = "m0" },
]

[[message]]
name = "orbit2"
type = 2
bits = 300
fields = [
  { name = "iod", bits = 8, parameter = "issue" },
  { name = "delta_n", bits = 32, signed = true, lsb = "2^-43", unit = "semicircle/s", parameter = "delta_n" },
  { name = "node_dot", bits = 32, signed = true, lsb = "2^-43", unit = "semicircle/s", parameter = "node_dot" },
  { name = "spare", bits = 148 },
]

[[message]]
name = "news"
type = 3
set = "news"
fields = [{ name = "mode", bits = 20, own_parameter = "mode", default = 1 }, { name = "spare", bits = 200 }]

[[message]]
name = "weather"
type = 4
set = "weather"
fields = [{ name = "vtec", bits = 20, unit = "TECU", own_parameter = "vtec", default = 7 }, { name = "spare", bits = 200 }]

[[message]]
name = "almanac"
type = 5
set = "neighbour"
fields = [
  { name = "about", bits = 9, parameter = "subject_number" },
  { name = "plane", bits = 11, own_parameter = "plane", default = 0 },
  { name = "spare", bits = 200 },
]
"""


def paged_text(slots=SLOTS, keys="bit_rate = 50", tables=""):
    return f"{TEXT}\n{tables}\n[schedule]\n{keys}\nslots = {slots}\n"


def paged_spec(*arguments, **keywords):
    return spec_from_text(paged_text(*arguments, **keywords), "paged.toml")


def ephemeris(spec, issue, sent, satellite="L07"):
    """Valid for 20 minutes from `sent`, in GPS ns."""
    toe = sent + 600 * SECOND
    values = {"iod": issue, "toe": toe % WEEK / SECOND, "sqrt_a": 2700.0, "i0": 1.0}
    return build_set(spec, raw_of_values(spec, values), satellite, sent, reference=toe)


def further(spec, kind, sent=START, satellite="L07", **raw):
    return build_set(spec, raw, satellite, sent, kind)
