import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from astropy_iers_data import IERS_A_FILE

import navmsg
from navmsg.accuracy.positioning import DEFAULT_SITE, fix_errors
from navmsg.dynamics.gravity import gravity_field
from navmsg.dynamics.inertial import Forces, Integrator
from navmsg.dynamics.radiation import sunlight
from navmsg.dynamics.rotation import to_fixed
from navmsg.formats.earth.eop import read_orientation
from navmsg.geo.constants import ASTRONOMICAL_UNIT, EARTH_RADIUS, SPEED_OF_LIGHT
from navmsg.geo.sky import make_sky
from navmsg.geo.time import DAY, SECOND, parse_time
from simulator.truth import Elements
from tools.data import between, galileo_days
from tools.long_term_accuracy import STARTS, day_14
from tools.peers import load_satkit, satkit_orbit

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
EPOCH = parse_time("2021-12-09")
ELAPSED = np.arange(-2 * 86400, 14 * 86400, 900.0)
EMPIRICAL = (2e-9, 0.6e-9, -1e-9)


@pytest.fixture(scope="module")
def sky():
    return make_sky(EPOCH, ELAPSED[0], ELAPSED[-1], read_orientation().at)


def simulated(sky, node, axis=29.6e6):
    state = Elements(axis - EARTH_RADIUS, 0.98, 0.001, node, 3 * node).state()
    forces = Forces(0.3, (14.5e-9, 5e-9, 87e-9), EMPIRICAL, True)
    states = Integrator(sky, gravity_field(12), forces, 100.0, True).states(0, state, ELAPSED)
    times = EPOCH + ELAPSED.astype(int) * SECOND
    clocks = 1e-4 + 2e-12 * node * ELAPSED + 5e-9 * (ELAPSED < -86400)
    return navmsg.Track.of(times, to_fixed(sky, ELAPSED, states)[:, :3], clocks=clocks)


@pytest.fixture(scope="module")
def truth(sky):
    return navmsg.Orbits({f"E0{k}": simulated(sky, k) for k in (1, 2, 3)})


@pytest.fixture(scope="module")
def past(truth):
    return between(truth, 0, EPOCH)


@pytest.fixture(scope="module")
def fitted(past):
    return navmsg.fit(past, "longterm")


@pytest.mark.parametrize("name", ["longterm", "longterm-gps"])
def test_the_payloads_are_the_143_and_333_bits_of_table_6(name):
    ours = {
        "issue",
        "spare",
        "satellite_system",
        "satellite_number",
        "validity",
        "health",
        "has_clock",
    }
    layouts = navmsg.load_spec(name).layouts.values()
    assert [sum(f.bits for n, f in part.fields.items() if n not in ours) for part in layouts] == [
        143,
        333,
    ]


def test_real_galileo_beats_the_paper_on_day_14(data):
    galileo = galileo_days()
    days = [day_14(galileo, "longterm", start) for start in STARTS]
    assert np.median([day["sisre"] for day in days]) < 7
    assert max(day["sisre"] for day in days) < 9
    assert max(day["orbit_sisre"] for day in days) < 4.5


def test_real_gps_and_geo(data):
    assert day_14(galileo_days("G"), "longterm-gps", STARTS[0])["orbit_sisre"] < 8
    with pytest.raises(navmsg.RangeError, match=r"G0.*'d0' cannot hold.*longterm-gps will do"):
        navmsg.fit(galileo_days("G04", slice(2)), "longterm")
    with pytest.raises(navmsg.RangeError, match=r"C01.*field 'x' cannot hold.*--sat"):
        navmsg.fit(galileo_days("C", slice(2)), "longterm")


def test_14_days_agree_with_satkit_in_the_forces_both_have(sky):
    satkit = load_satkit()
    start = np.array([29.6e6, 0, 0, 0, 2050.0, 3043.0])
    integrator = Integrator(sky, gravity_field(9), Forces(love=0.3), 50.0)
    ours = integrator.states(0, start, np.array([14 * 86400.0]))[0]
    tides = satkit.tidemodel.solid_step1
    theirs = satkit_orbit(start, EPOCH, EPOCH + 14 * DAY, 9, 1e-13, tide_model=tides)
    assert np.linalg.norm(ours[:3] - theirs[:3]) < 5


def test_shadows_are_cones():
    sun, far = (ASTRONOMICAL_UNIT, 0.0, 0.0), (0.0, 4e8, 0.0)
    offsets = (0, EARTH_RADIUS - 2e5, EARTH_RADIUS, EARTH_RADIUS + 2e5)
    assert [sunlight((-2.9e7, y, 0.0), sun, far) for y in offsets] == pytest.approx(
        [0, 0, 0.5, 1], abs=0.01
    )
    # An annular eclipse hides the ratio of the two discs.
    covered = (1737.4 / 4.5e5 / (6.96e8 / ASTRONOMICAL_UNIT)) ** 2
    assert sunlight((3e7, 0.0, 0.0), sun, (4.8e8, 0.0, 0.0)) == pytest.approx(1 - covered, abs=1e-3)


def test_the_fit_finds_the_simulated_forces_and_clock(fitted, truth):
    sets = navmsg.decode(navmsg.encode(fitted))
    assert [one.satellite for one in sets] == ["", "E01", "E02", "E03"]
    assert all(one.values["y0"] == pytest.approx(EMPIRICAL[1], abs=0.15e-9) for one in sets[1:])
    assert all(one.values["af2"] == 0 for one in sets[1:])
    days = navmsg.compare(
        navmsg.evaluate(sets, truth.times), truth, epoch=EPOCH
    ).prediction.medians()
    assert [day["day"] for day in days] == list(range(1, 15))
    assert days[0]["sisre_m"] < 0.3
    assert days[-1]["clock_m"] < 0.3
    assert days[-1]["orbit_sisre_m"] < 8


def test_nothing_from_the_epoch_on_reaches_the_fit(fitted, truth, tmp_path):
    rows = [
        line
        for line in Path(IERS_A_FILE).read_text().splitlines()
        if "59550" < line[7:12] < "59557"
    ]
    (tmp_path / "finals").write_text("\n".join(rows))
    assert navmsg.fit(truth, "longterm", update="30d", eop=tmp_path / "finals") == fitted


def test_a_drifting_clock_gets_a_parabola_and_a_manoeuvre_no_set(past):
    t = (past.times - EPOCH) / SECOND
    drifting = replace(past["E01"], clocks=past["E01"].clocks + 1e-17 * t * t)
    burnt = replace(
        past["E02"], positions=past["E02"].positions + 1e-3 * np.maximum(t + 4e4, 0)[:, None]
    )
    sets = navmsg.fit(navmsg.Orbits({**past, "E01": drifting, "E02": burnt}), "longterm")
    assert sets[1].values["af2"] == pytest.approx(1e-17, rel=0.02, abs=0)
    assert [(flag.satellite, flag.cause) for flag in sets.skipped] == [("E02", "poor fit")]


def test_a_satellite_needs_its_own_earth_orientation(fitted):
    other = navmsg.ParameterSet(
        fitted[0].spec, {**fitted[0].raw, "issue": fitted[0].issue ^ 1}, fitted[0].kind
    )
    for sets in (fitted[1:], [other, *fitted[1:]]):
        with pytest.raises(navmsg.NavmsgError, match=r"E01.*without the Earth-orientation message"):
            navmsg.evaluate(sets, [EPOCH])


def test_a_saved_propagator_goes_on_to_the_bit(fitted):
    times = EPOCH + np.array([3600, 86_399, 500_000, 1_209_600, 100, -90_000]) * SECOND
    direct, saved = navmsg.evaluate(fitted, times)["E02"], navmsg.Propagator(fitted, "E02").save()
    for time in times:
        propagator = navmsg.Propagator.resume(saved)
        found, saved = propagator.at(time), propagator.save()
        assert found.positions == pytest.approx(
            direct.positions[direct.times == time], abs=1e-4, rel=0
        )
    with pytest.raises(navmsg.NavmsgError, match="not a saved propagator"):
        navmsg.Propagator.resume(saved.replace('"state": [', '"state": [1, '))


def test_velocity_is_the_derivative_of_position(fitted):
    track = navmsg.evaluate(fitted, EPOCH + (np.arange(3) + 777_777) * SECOND)["E01"]
    assert track.velocities[1] == pytest.approx(
        (track.positions[2] - track.positions[0]) / 2, abs=1e-3
    )


def test_impossible_fits_are_explained(past, sky):
    with pytest.raises(navmsg.FitError, match="6h is too short"):
        navmsg.fit(past, "longterm", window="6h")
    with pytest.raises(navmsg.FitError, match="no window of 2d"):
        navmsg.fit(between(past, 0, EPOCH - DAY), "longterm")
    with pytest.raises(navmsg.RangeError, match="cannot hold"):
        navmsg.fit(
            between(navmsg.Orbits({"C01": simulated(sky, 1, 42.164e6)}), 0, EPOCH), "longterm"
        )


def test_a_shift_of_all_satellites_shifts_the_fix_and_a_common_clock_does_not(sky):
    tracks = [simulated(sky, node)[:96] for node in np.linspace(0.1, 6.2, 24)]
    moved = [
        replace(t, positions=t.positions + np.r_[3, 0, 4], clocks=t.clocks + 9 / SPEED_OF_LIGHT)
        for t in tracks
    ]
    times, misses = fix_errors(zip(moved, tracks, strict=True), DEFAULT_SITE)
    assert len(times) > 50
    assert misses == pytest.approx(5)


def test_the_commands_report_by_day_and_name_the_screened(cli, truth, past):
    late = replace(
        truth["E03"], clocks=truth["E03"].clocks + 1e-6 * (truth.times >= EPOCH + 13 * DAY)
    )
    navmsg.write_orbits(navmsg.Orbits({**truth, "E03": late}), "truth.sp3")
    navmsg.write_orbits(past, "past.sp3")
    cli("fit", "past.sp3", "--spec", "longterm", "--sat", "E", "--fit", "2d", "-o", "sets.json")
    cli("encode", "sets.json", "-o", "stream.bin")
    cli("decode", "stream.bin", "-o", "back.json")
    assert Path("back.json").read_text() == Path("sets.json").read_text()
    cli("eval", "stream.bin", "--start", "2021-12-09", "--step", "15min", "-o", "ahead.sp3")
    lines = [
        ("compare", "stream.bin", "truth.sp3", "--out", "out"),
        ("compare", "ahead.sp3", "truth.sp3"),
        ("roundtrip", "truth.sp3", "--spec", "longterm", "--update", "20d"),
    ]
    days = [json.loads(cli(*line, "--json").out)["prediction"]["days"] for line in lines]
    assert all([day["screened"] for day in found[-2:]] == [[], ["E03"]] for found in days)
    assert [found[-1]["sisre_m"] for found in days] == pytest.approx(
        [days[0][-1]["sisre_m"]] * 3, abs=0.01
    )
    assert Path("out/report.html").read_text().count("<img") == 3
