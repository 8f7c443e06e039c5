"""Single slips in an orbit that would otherwise pass in silence. Other warnings are errors."""

from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.fitting.windows import Schedule, cut_windows
from navmsg.formats.orbits.attitude import read_quaternions
from navmsg.formats.orbits.csv import format_orbit_csv
from navmsg.geo.obstacles import find_obstacles, wild_samples
from navmsg.geo.time import DAY, SECOND
from tests.helpers import only_track
from tests.two_body import dates, oem_segment, oem_text, read_texts, sp3_text, track_at

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")
TRACK = track_at(np.arange(80) * 20)
COVARIANCE = "COVARIANCE_START\nEPOCH = 2024-03-01T00:00:00\n1\n"


def csv_text(track):
    return format_orbit_csv(navmsg.Orbits({"L01": track}))


def spoilt(track, name, row, error):
    values = getattr(track, name).round(3)
    values[row, 1] += error
    return replace(track, **{name: values})


@pytest.mark.parametrize("row", [0, 1, 38, 39, 50, 51, 78, 79])
def test_a_wild_sample_at_the_end_of_a_stretch_is_found(row):
    kept, time = np.r_[:40, 50:80], TRACK.times[row]
    track = spoilt(TRACK, "positions", row, 0.6)[kept]
    (jump,) = (one for one in find_obstacles(track, 0) if one.cause != "gap")
    assert jump.after <= time <= jump.before
    assert wild_samples(track).tolist() == [time]


@pytest.mark.parametrize("last", [1180.5, 1200, 1400])
def test_an_uneven_last_step_is_no_jump(last):
    track = spoilt(track_at(np.r_[:1200:20, last]), "positions", 0, 0)
    assert find_obstacles(track, 600 * SECOND) == []


def test_nothing_is_predicted_from_a_wild_last_sample():
    track = spoilt(track_at(np.arange(400) * 20), "positions", -1, 3)
    with pytest.raises(navmsg.NavmsgError, match="jump lies between 2024-03-01T02:12:40"):
        navmsg.predict(navmsg.Orbits({"L01": track}))


@pytest.mark.parametrize("row", [0, 33, 79])
def test_a_wild_velocity_costs_only_itself(tmp_path, row):
    with pytest.warns(navmsg.NavmsgWarning, match="positions in 1 sample"):
        track = only_track(read_texts(tmp_path, csv_text(spoilt(TRACK, "velocities", row, 1))))
    assert len(track) == len(TRACK)
    assert np.flatnonzero(np.isnan(track.velocities[:, 0])).tolist() == [row]


@pytest.mark.parametrize("row", [0, 33, 79])
def test_a_wild_position_costs_no_velocity(tmp_path, row):
    track = only_track(read_texts(tmp_path, csv_text(spoilt(TRACK, "positions", row, 500))))
    assert np.isfinite(track.velocities).all()


@pytest.mark.parametrize("marker", ["", "META_STRAT"])
@pytest.mark.parametrize("between", ["", COVARIANCE])
@pytest.mark.parametrize("lost", [0, 1])
def test_lost_markers_lose_no_state(tmp_path, recwarn, marker, between, lost):
    segments = [oem_segment(TRACK, OBJECT_NAME=name) for name in ("L01", "L02")]
    segments[lost] = segments[lost].replace("META_START", marker)
    orbits = read_texts(tmp_path, oem_text(between.join(segments)))
    assert [len(track) for track in orbits.values()] == [80, 80]


def test_states_before_any_metadata_are_counted(tmp_path):
    bare = oem_segment(TRACK[:7]).partition("META_STOP\n")[2]
    with pytest.warns(navmsg.NavmsgWarning, match="7 bad records left out: line 2"):
        read_texts(tmp_path, oem_text(bare, oem_segment(TRACK[7:])))


@pytest.mark.parametrize("word", ["UTC", "TAI", "TT", "EME2000", "inertial"])
@pytest.mark.parametrize("line", [1, 9])
def test_a_remark_on_scale_or_frame_is_pointed_out(tmp_path, word, line):
    lines = csv_text(TRACK).split("\n")
    lines.insert(line - 1, f"# all in {word}")
    with pytest.warns(navmsg.NavmsgWarning, match=f"line {line}: .* speaks of {word},"):
        read_texts(tmp_path, "\n".join(lines))


@pytest.mark.parametrize("start", ["", "# "])
def test_a_further_header_is_heeded_or_refused(tmp_path, start):
    first, rows = csv_text(TRACK[:40]), csv_text(TRACK[40:]).split()
    second = "\n".join(",".join(row.split(",")[4::-1]) for row in rows) + "\n"
    track = only_track(read_texts(tmp_path, first + start + second))
    assert track.positions == pytest.approx(TRACK.positions, abs=1e-4, rel=0)
    for text in (first + second.replace("_m", "_km"), first.rstrip() + second):
        with pytest.raises(navmsg.NavmsgError, match=r"line 4[12]: a further header"):
            read_texts(tmp_path, text)


def test_a_further_header_of_an_attitude_is_heeded(tmp_path):
    (tmp_path / "q").write_text(
        "time,q0,q1,q2,q3\n2024-03-01T00:00:00,1,0,0,0\n"
        "time,q1,q2,q3,q0\n2024-03-01T00:00:10,0,0,0,1\n"
    )
    assert read_quaternions(tmp_path / "q")[1].tolist() == [[1, 0, 0, 0]] * 2


def test_sp3_joined_without_a_line_end_keeps_its_time_system(tmp_path):
    text = sp3_text({"L01": TRACK}).rstrip() + sp3_text({"L02": TRACK}, scale="TAI")
    assert read_texts(tmp_path, text)["L02"].times[0] == TRACK.times[0] - 19 * SECOND


def test_a_long_gap_is_one_entry():
    orbit, schedule = track_at(np.arange(361) * 20), Schedule(1200 * SECOND, 600 * SECOND)
    later = replace(orbit, times=orbit.times + 36_500 * DAY)
    windows = cut_windows("L01", navmsg.Track.concatenate([orbit, later]), schedule)
    alone = [cut_windows("L01", part, schedule).references for part in (orbit, later)]
    assert windows.references.tolist() == np.concatenate(alone).tolist()
    assert len(windows.skipped) < 8
    assert (orbit.times[-1], later.times[0]) in [(one.start, one.stop) for one in windows.skipped]


@pytest.mark.parametrize("times", [dates(TRACK), dates(TRACK).astype(str).tolist()])
def test_a_track_converts_its_times(times):
    track = navmsg.Track(times, TRACK.positions.tolist(), None, TRACK.clocks, times[5:6])
    assert track.at(TRACK.times).positions.tolist() == TRACK.positions.tolist()
    assert track.manoeuvres.tolist() == [TRACK.times[5]]
