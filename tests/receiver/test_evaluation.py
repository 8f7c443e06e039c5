"""What a set cannot give is missing, and never zero."""

from dataclasses import replace

import numpy as np

import navmsg
from tests.receiver.signal_sets import sent_at, served


def test_positions_of_parameters_that_describe_no_orbit_are_counted():
    minutes, notes = served([sent_at("gps-lnav", -60, sqrt_a=0)], [0, 1])
    assert minutes == []
    assert notes == ["2 positions left out for sets whose parameters describe no orbit (G03)"]


def test_a_set_without_a_clock_gives_none(sets):
    flag = sets[0].spec.carriers["has_clock"].name
    first, second = sets[:2]
    lacking = replace(first, raw={**first.raw, flag: 0})
    having = replace(second, raw={**second.raw, flag: 1})
    times = [having.reference_time, lacking.reference_time, having.reference_time]
    track = navmsg.evaluate([lacking, having], times)["L74"]
    assert track.times.tolist() == sorted(set(times))
    assert np.isnan(track.clocks).tolist() == [True, False]
