"""A gap of years costs neither time nor memory."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.fitting.windows import Schedule, cut_windows
from navmsg.geo.time import DAY, SECOND
from tests.two_body import track_at

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


def test_a_long_gap_is_one_entry():
    orbit = track_at(np.arange(361) * 20)
    schedule = Schedule(1200 * SECOND, 600 * SECOND)
    later = replace(orbit, times=orbit.times + 36_500 * DAY)
    windows = cut_windows("L01", navmsg.Track.concatenate([orbit, later]), schedule)
    alone = [cut_windows("L01", part, schedule).references for part in (orbit, later)]
    assert windows.references.tolist() == np.concatenate(alone).tolist()
    assert len(windows.skipped) < 8
    assert (orbit.times[-1], later.times[0]) in [
        (entry.start, entry.stop) for entry in windows.skipped
    ]
