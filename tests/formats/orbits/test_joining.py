"""Several files and segments of one orbit. A warning that a test does not expect is an error."""

import json
from dataclasses import replace

import numpy as np
import pytest

import navmsg
from navmsg.formats.orbits.csv import format_orbit_csv
from tests.two_body import (
    oem_segment,
    oem_text,
    positions_at,
    read_texts,
    seconds_of,
    sp3_text,
    track_at,
)

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")


def oem(seconds, shift=0.0, **keys):
    return oem_text(oem_segment(track_at(seconds, shift), **keys))


@pytest.mark.parametrize("order", [1, -1])
def test_the_later_file_wins_over_its_whole_span(tmp_path, order):
    old = np.arange(0, 3601, 60)
    new = np.delete(np.arange(1230, 4800, 60), [20, 21, 22])
    with pytest.warns(match=r"wins as the later one: 40 samples of SAT .* up to 2 m apart"):
        track = read_texts(tmp_path, *[oem(old), oem(new, 2.0)][::order])["SAT"]
    assert seconds_of(track.times).tolist() == [*old[old < 1230], *new]
    assert seconds_of(track.manoeuvres).tolist() == [1230]
    between = track.at(track.times[:30] + 10**10)
    shifts = between.positions - positions_at(seconds_of(between.times))
    assert shifts[:, 0] == pytest.approx([0] * 20 + [2] * 9, abs=1e-3)


def test_a_file_resumes_after_one_that_it_contains(tmp_path):
    outer = np.arange(0, 3601, 60)
    inner = np.arange(1230, 2400, 60)
    with pytest.warns(match="19 samples"):
        track = read_texts(tmp_path, oem(inner, 1.0), oem(outer))["SAT"]
    assert seconds_of(track.times).tolist() == [*outer[:21], *inner, *outer[40:]]
    assert seconds_of(track.manoeuvres).tolist() == [1230, 2400]


def test_solutions_that_agree_have_no_seam_and_no_samples_side_by_side(tmp_path):
    seconds = np.arange(30) * 60
    with pytest.warns(match="wins"):
        track = read_texts(tmp_path, oem(seconds), oem(seconds + 900.01))["SAT"]
    assert len(track.manoeuvres) == 0
    assert np.diff(seconds_of(track.times)).min() == pytest.approx(60)


@pytest.mark.parametrize("start", [1800, 1860])
def test_daily_files_that_share_an_epoch_or_abut_join_quietly(tmp_path, start):
    later = oem(np.arange(start, 3601, 60), 0.02)
    track = read_texts(tmp_path, oem(np.arange(0, 1801, 60)), later)["SAT"]
    assert seconds_of(track.times).tolist() == list(range(0, 3601, 60))
    assert len(track.manoeuvres) == 0


def test_files_of_alternate_days_are_both_kept(tmp_path):
    days = [np.arange(0, 86400, 600) + 86400 * day for day in range(4)]
    orbits = read_texts(tmp_path, oem(np.r_[days[0], days[2]]), oem(np.r_[days[1], days[3]]))
    assert len(orbits["SAT"]) == 4 * 144


def test_flags_go_with_their_solution_and_a_clock_seam_is_one(tmp_path):
    old = track_at(np.arange(40) * 60, clocks=np.full(40, 1e-4))
    old = replace(old, manoeuvres=old.times[[5, 30]], clock_jumps=old.times[[6, 31]])
    new = track_at(np.arange(20, 60) * 60, clocks=np.full(40, 1.1e-4))
    for name, track in (("old.sp3", old), ("new.sp3", new)):
        navmsg.write_orbits(navmsg.Orbits({"L01": track}), tmp_path / name)
    with pytest.warns(match="20 samples"):
        track = navmsg.read_orbits(tmp_path.iterdir())["L01"]
    assert seconds_of(track.manoeuvres).tolist() == [300]
    assert seconds_of(track.clock_jumps).tolist() == [360, 1200]


@pytest.mark.parametrize("write", [sp3_text, lambda t: format_orbit_csv(navmsg.Orbits(t))])
def test_concatenated_files_are_not_interleaved(tmp_path, write):
    old, new = np.arange(0, 1800, 60), np.arange(930, 2400, 60)
    with pytest.warns(match=r"from line \d\d overlaps"):
        orbits = read_texts(tmp_path, write({"L01": track_at(old)}) + write({"L01": track_at(new)}))
    assert seconds_of(orbits.times).tolist() == [*old[:16], *new]


@pytest.mark.parametrize("in_one_file", [True, False])
def test_two_objects_with_one_name_are_both_kept(tmp_path, in_one_file):
    tracks = {key: track_at(np.arange(12) * 60, inclination=i) for key, i in (("A", 1), ("B", 2))}
    segments = [oem_segment(track, OBJECT_ID=f"2024-001{key}") for key, track in tracks.items()]
    texts = [oem_text(*segments)] if in_one_file else map(oem_text, segments)
    with pytest.warns(match="2 objects with different OBJECT_ID"):
        orbits = read_texts(tmp_path, *texts)
    for key, track in tracks.items():
        assert orbits[f"SAT_2024-001{key}"].positions == pytest.approx(track.positions, abs=1e-5)


def test_two_objects_that_nothing_tells_apart_get_a_warning(tmp_path):
    segments = [oem_segment(track_at(np.arange(12) * 60, inclination=i)) for i in (1, 2)]
    with pytest.warns(match="12 samples .* may be different satellites"):
        read_texts(tmp_path, oem_text(*segments))


def test_short_segments_that_share_their_states_are_one_arc(tmp_path):
    segments = [oem_segment(track_at(np.arange(k, k + 6) * 60)) for k in (10, 0, 5, 15)]
    track = read_texts(tmp_path, oem_text(*segments))["SAT"]
    assert (len(track), len(track.manoeuvres)) == (21, 0)
    found = track.at("2024-03-01T00:09:30").positions
    assert found == pytest.approx(positions_at(np.array([570.0])), abs=1e-3)


def test_two_velocities_at_one_epoch_are_a_manoeuvre(tmp_path):
    track = track_at(np.arange(30) * 60)[np.r_[:16, 15:30]]
    track.velocities[16:] += 0.01
    with pytest.warns(match="1 repeated epoch"):
        found = read_texts(tmp_path, oem_text(oem_segment(track)))["SAT"]
    assert seconds_of(found.manoeuvres).tolist() == [960]


def test_the_overlapping_sentinel_files_keep_one_grid_at_a_time(data):
    with pytest.warns(match="593 samples of Sentinel-1A"):
        track = navmsg.read_orbits(data.glob("formats/*RESORB*"))["Sentinel-1A"]
    assert np.sum(np.diff(track.times) != 10**10) == 2


def test_compare_joins_several_references_and_says_what_it_compared(cli, tmp_path):
    clocks = np.full(40, 1e-4)
    reference = track_at(np.arange(40) * 60, clocks=clocks)
    files = {
        "a": track_at(np.arange(40) * 60, 1.0, clocks + 1e-9),
        "b": reference[:20],
        "c": reference[20:],
    }
    for name, track in files.items():
        (tmp_path / name).write_text(sp3_text({"L01": track}))
    result = json.loads(cli("compare", "a", "b", "c", "--json").out)
    assert (result["samples"], result["samples_with_clock"]) == (40, 40)
    assert result["position_m"]["rms"] == pytest.approx(1, abs=1e-3)
    assert result["clock_m"]["rms"] == pytest.approx(0.2998, abs=1e-3)
    navmsg.write_orbits(navmsg.Orbits({"L01": track_at(np.arange(40) * 60)}), "d.oem")
    report = cli("compare", "d.oem", "b", "c").out
    assert "d.oem against b and 1 more file" in report
    assert "orbit alone" in report
