"""A small LEO message whose clock is a set of its own, and sets for it."""
# ruff: noqa: E501  (TOML keeps each field on one line)

from navmsg.catalog import spec_from_text
from navmsg.codec.building import build_set, raw_of_values
from navmsg.geo.time import SECOND, WEEK

START = 2356 * WEEK - 600 * SECOND  # so that a week ends within the first ephemeris
TEXT = """
format = 1
name = "clocked"
version = 1
model = { name = "kepler", gm = 3.986005e14, earth_rate = 7.2921151467e-5 }
fit = { window_s = 1200, update_s = 600 }
accuracy = { metres = [0.03, 0.04, 0.1, 1] }
schedule = { bit_rate = 320, slots = ["clock", "orbit"] }

[frame]
header = [
  { name = "preamble", bits = 10, constant = 0x2C7 },
  { name = "svid", bits = 9, parameter = "satellite_number" },
  { name = "page", bits = 4, parameter = "message_type" },
  { name = "iod", bits = 8, parameter = "issue" },
  { name = "health", bits = 1, parameter = "health" },
]
trailer = [{ name = "crc24", bits = 24, check = "crc24q" }]

[[message]]
name = "orbit"
type = 1
bits = 320
fields = [
  { name = "wn", bits = 13, parameter = "week" },
  { name = "toe", bits = 20, unit = "s", parameter = "time_of_week" },
  { name = "sqrt_a", bits = 32, lsb = "2^-19", unit = "sqrt(m)", parameter = "sqrt_a" },
  { name = "e", bits = 32, lsb = "2^-33", parameter = "e" },
  { name = "i0", bits = 32, lsb = "2^-31", unit = "semicircle", parameter = "i0" },
  { name = "node0", bits = 32, signed = true, lsb = "2^-31", unit = "semicircle", parameter = "node0" },
  { name = "perigee", bits = 32, signed = true, lsb = "2^-31", unit = "semicircle", parameter = "perigee" },
  { name = "m0", bits = 32, signed = true, lsb = "2^-31", unit = "semicircle", parameter = "m0" },
  { name = "spare", bits = 39 },
]

[[message]]
name = "clock"
type = 2
set = "clock"
bits = 320
fields = [
  { name = "wn", bits = 2, parameter = "week" },
  { name = "toc", bits = 20, unit = "s", parameter = "time_of_week" },
  { name = "validity", bits = 12, unit = "s", parameter = "validity" },
  { name = "has_clock", bits = 1, parameter = "has_clock" },
  { name = "af0", bits = 37, signed = true, lsb = "2^-41", unit = "s", parameter = "af0" },
  { name = "af1", bits = 28, signed = true, lsb = "2^-50", unit = "s/s", parameter = "af1" },
  { name = "af2", bits = 22, signed = true, lsb = "2^-58", unit = "s/s^2", parameter = "af2" },
  { name = "ura", bits = 3, parameter = "accuracy_index" },
  { name = "tgd", bits = 12, signed = true, lsb = "2^-35", unit = "s", parameter = "tgd" },
  { name = "spare", bits = 127 },
]
"""


def clocked_spec(*edits):
    text = TEXT
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return spec_from_text(text, "clocked.toml")


SPEC = clocked_spec()


def at(*seconds):
    return [START + round(second * SECOND) for second in seconds]


def _set(spec, kind, seconds, satellite, values):
    (reference,) = at(seconds)
    time_of_week = reference % WEEK / SECOND
    raw = raw_of_values(spec, {"toe": time_of_week, "toc": time_of_week} | values, kind)
    return build_set(spec, raw, satellite, reference, kind, reference=reference)


def orbit_set(valid_from, satellite="L07", spec=SPEC, **values):
    """It holds for 1200 s. Times are seconds from START."""
    elements = {"sqrt_a": 2700.0, "e": 0.001, "i0": 1.2}
    return _set(spec, "ephemeris", valid_from + 600, satellite, elements | values)


def clock_set(toc, af0, satellite="L07", spec=SPEC, **values):
    usual = {"af0": af0, "validity": 60, "has_clock": 1}
    return _set(spec, "clock", toc, satellite, usual | values)
