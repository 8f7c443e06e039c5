"""GNSS sets about one noon, and the minutes at which they give a position."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import navmsg
from navmsg.geo.time import SECOND, parse_time
from tests.gnss import made

NOON = parse_time("2023-01-04T12:00")
MINUTE = 60 * SECOND


class Served(NamedTuple):
    minutes: list[int]
    warnings: list[str]


def served(sets, minutes):
    """Those of some minutes from noon that get a position, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        times = navmsg.evaluate(sets, NOON + MINUTE * np.array(minutes)).times
    return Served(((times - NOON) // MINUTE).tolist(), [str(item.message) for item in caught])


def sent_at(name, minute, **fields):
    """A set for noon, sent so many minutes after it."""
    spec = navmsg.load_spec(name)
    orbit = {"a": 42.16e6} if spec.system == "J" else {}
    return made(name, f"{spec.system}03", NOON, NOON + minute * MINUTE, **orbit, **fields)


def unhealthy(healthy):
    field = healthy.spec.carriers["health"]
    _, all_ones = field.raw_range
    return replace(healthy, raw={**healthy.raw, field.name: all_ones})
