"""The checks of velocities, clocks and frame that all readers share."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.formats.orbits.csv import format_orbit_csv
from tests.formats.orbits.sample_orbit import (
    DENSE_TRACK,
    ENDINGS,
    SECONDS,
    TRACK,
    csv_text,
    with_error,
    written,
)
from tests.helpers import only_track
from tests.two_body import oem_segment, oem_text, read_texts, sp3_text, track_at

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


@pytest.mark.parametrize("write", [sp3_text, lambda t: format_orbit_csv(navmsg.Orbits(t))])
def test_zeros_that_stand_for_no_clock_are_none(tmp_path, write):
    crossing, filled = (SECONDS - 600) * 1e-10, np.where(SECONDS < 600, 0, 1e-4)
    columns = {"L01": np.zeros(30), "L02": crossing, "L03": filled}
    with pytest.warns(match="clock of L01, L03 is exactly zero in 40 samples"):
        orbits = read_texts(
            tmp_path, write({n: replace(TRACK, clocks=c) for n, c in columns.items()})
        )
    assert [int(np.isnan(track.clocks).sum()) for track in orbits.values()] == [30, 0, 10]


@pytest.mark.parametrize("step", [1800, 3000, 6080])
def test_sparse_samples_cannot_fault_good_velocities(tmp_path, step):
    sparse = track_at(np.arange(20) * step)
    found = read_texts(tmp_path, oem_text(oem_segment(sparse)))["SAT"]
    assert found.velocities == pytest.approx(sparse.velocities, abs=1e-5)


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_reader_says_that_positions_look_inertial(tmp_path, ending):
    with pytest.warns(match="positions look inertial"):
        read_texts(tmp_path, written(tmp_path, ending, track_at(SECONDS, rate=0)))


@pytest.mark.parametrize("row", [0, 33, 79])
def test_a_wild_velocity_costs_only_itself(tmp_path, row):
    with pytest.warns(navmsg.NavmsgWarning, match="positions in 1 sample"):
        track = only_track(
            read_texts(tmp_path, csv_text(with_error(DENSE_TRACK, "velocities", row, 1)))
        )
    assert len(track) == len(DENSE_TRACK)
    assert np.flatnonzero(np.isnan(track.velocities[:, 0])).tolist() == [row]


@pytest.mark.parametrize("row", [0, 33, 79])
def test_a_wild_position_costs_no_velocity(tmp_path, row):
    track = only_track(
        read_texts(tmp_path, csv_text(with_error(DENSE_TRACK, "positions", row, 500)))
    )
    assert np.isfinite(track.velocities).all()
