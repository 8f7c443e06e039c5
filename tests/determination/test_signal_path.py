"""From a transmitter to a receiver in orbit, against signals worked out in non-rotating axes."""

from types import SimpleNamespace

import erfa
import numpy as np
import pyrtklib as rtk
import pytest

import navmsg
from navmsg.determination.arcs import arc_spans
from navmsg.determination.estimator import Noise
from navmsg.determination.initial_orbit import code_fixes, state_through
from navmsg.determination.observations import Observations, ionosphere_free, wavelength
from navmsg.determination.post_fit import warn_of_weak_arc
from navmsg.determination.ranging import Ranges
from navmsg.dynamics.force_model import ForceModel
from navmsg.geo.precise_sky import precise_sky
from simulator import simulate_orbit
from tests.closed_forms import (
    START,
    START_TEXT,
    C,
    KeplerOrbit,
    dot,
    earth_fixed,
    gps_constellation,
    gps_times,
    length,
    light_time,
    non_rotating,
    shapiro,
    unit,
)
from tests.outside_forces import TT, steady_earth, sun_and_moon
from tests.rtklib import doubles

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
GPS = gps_constellation()
L1, L2 = 1575.42e6, 1227.60e6
RECEIVER = KeplerOrbit(7.7e6, 0.01, 1.15, 0.5, 1.0, 0.3, clock_offset=4e-4, clock_drift=1e-9)


def ranges_at(tags):
    """Of the satellites above the horizon: the Ranges, and the index of each row's epoch."""
    true_times = tags - RECEIVER.clock(tags)
    receiver, rows = RECEIVER.position(true_times), []
    for number, orbit in enumerate(GPS.values()):
        left, path = light_time(orbit.position, receiver, true_times)
        transmitter = orbit.position(left)
        code = path + shapiro(transmitter, receiver) + C * RECEIVER.clock(tags)
        table = np.c_[np.arange(len(tags)), 0 * tags + number, code, earth_fixed(transmitter, left)]
        rows += table[dot(transmitter - receiver, receiver) > 0].tolist()
    table = np.array(sorted(rows))
    epoch, satellite, code = table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2]
    return Ranges(gps_times(tags[epoch]), epoch, satellite, table[:, 3:].copy(), code, code), epoch


def test_modelled_ranges_hold_light_time_sagnac_shapiro_and_the_receivers_clock():
    """Those are about 300 m, 30 m, 13 mm, and 3 m through the time tags."""
    tags = np.arange(0.0, 3000.0, 600.0)
    ranges, epoch = ranges_at(tags)
    track = RECEIVER.track(tags)[epoch]
    modelled, directions = ranges.modelled(track.positions, track.velocities)
    misses = ranges.code - modelled
    for one in np.unique(epoch):  # what all of an epoch share is left to the receiver's clock
        assert np.ptp(misses[epoch == one]) < 2e-5
    assert np.abs(misses).max() < 0.02
    assert (dot(directions, track.positions) < 0).all()


def test_the_first_fixes_find_the_receiver():
    tags = np.arange(0.0, 3000.0, 250.0)
    times, places = code_fixes(ranges_at(tags)[0])
    assert np.array_equal(times, gps_times(tags))
    # Bancroft's method turns the Earth for the receiver's clock too, which makes 0.2 m here.
    true_times = tags - RECEIVER.clock(tags)
    assert places == pytest.approx(RECEIVER.track(true_times).positions, abs=0.3, rel=0)


def test_a_first_orbit_grows_from_the_densest_fixes_and_not_from_stray_early_ones():
    """Kepler's orbit lacks J2, Sun and Moon, which make kilometres in the day and a half."""
    orbit = KeplerOrbit(42_164e3, 0.01, 0.1, 3.0)
    seconds = np.r_[-130_000.0, -90_000, -50_000, np.arange(0.0, 7200, 120)]
    fixes = orbit.position(seconds) + np.random.default_rng(7).normal(0, 30, (len(seconds), 3))
    span = (seconds[0], seconds[-1])
    model = ForceModel(precise_sky(START, *span, steady_earth), 35_786e3, span)
    state = state_through(seconds, fixes, model)
    assert state[:3] == pytest.approx(orbit.position([0.0])[0], abs=1000, rel=0)
    assert state[3:] == pytest.approx(orbit.state([0.0])[1][0], abs=0.2, rel=0)


@pytest.mark.parametrize(
    ("system", "rtklib_system", "signals"),
    [
        ("G", rtk.SYS_GPS, ["1C", "2W", "5Q"]),
        ("J", rtk.SYS_QZS, ["1C", "2L", "5Q"]),
        ("E", rtk.SYS_GAL, ["1C", "5Q", "7Q"]),
        ("C", rtk.SYS_CMP, ["2I", "1P", "6I", "7I", "5P"]),
    ],
)
def test_wavelengths_are_rtklibs(system, rtklib_system, signals):
    for signal in signals:
        frequency = rtk.code2freq(rtklib_system, rtk.obs2code(signal), 0)
        assert wavelength(system, signal[0]) == pytest.approx(C / frequency, rel=1e-12)


def test_the_ionosphere_free_factors_follow_from_77_and_60():
    """IS-GPS-200, 20.3.3.3.3.3: PR = (PR₂ − γ·PR₁) / (1 − γ) with γ = (77/60)²."""
    gamma = (77 / 60) ** 2
    expected = {"1": -gamma / (1 - gamma), "2": 1 / (1 - gamma)}
    assert ionosphere_free("G", ["1", "2"]) == pytest.approx(expected, rel=1e-12)
    assert ionosphere_free("G", ["1"]) == {"1": 1.0}


def phase_centres(name):
    """In metres along the body's x, y and z, for L1 and L2. No two satellites are alike."""
    k = int(name[1:])
    return {L1: (0.4, 0.1 * (k % 3) - 0.1, 0.5 + 0.1 * k), L2: (0.3, 0.05, 0.7 + 0.09 * k)}


def labelled(*lines):
    return "".join(f"{text:60}{label}\n" for text, label in lines)


def antex_text():
    text = labelled(("     1.4            G", "ANTEX VERSION / SYST"), ("", "END OF HEADER"))
    for name in GPS:
        # An earlier and a later satellite under the same number must not be taken.
        for first, last, scale in ((2020, 2030, 1e3), (2000, 2019, -2e3), (2031, 2040, 0)):
            text += labelled(
                ("", "START OF ANTENNA"),
                (f"{'BLOCK IIF':20}{name}", "TYPE / SERIAL NO"),
                (f"{first:6}     1     1     0     0    0.0000000", "VALID FROM"),
                (f"{last:6}    12    31    23    59   59.0000000", "VALID UNTIL"),
            )
            for band, offset in enumerate(phase_centres(name).values(), 1):
                text += labelled(
                    (f"   G0{band}", "START OF FREQUENCY"),
                    ("".join(f"{scale * part:10.2f}" for part in offset), "NORTH / EAST / UP"),
                    (f"   G0{band}", "END OF FREQUENCY"),
                )
            text += labelled(("", "END OF ANTENNA"))
    return text


def yaw_steered(positions, offset):
    """The IGS axes: z to the Earth, and x across it on the Sun's side."""
    sun = erfa.c2t06a(*TT, TT[0], -18 / 86_400, 0, 0) @ sun_and_moon()[0]
    z, to_sun = -unit(positions), unit(sun - positions)
    x = unit(to_sun - dot(to_sun, z)[:, None] * z)
    return offset[0] * x + offset[1] * np.cross(z, x) + offset[2] * z


def test_the_yaw_axes_of_these_tests_are_rtklibs():
    position, offset = GPS["G05"].position([0.0]), (0.4, -0.2, 1.3)
    navigation, found = rtk.nav_t(), rtk.Arr1Ddouble(3)
    for band in range(2):
        for axis in range(3):
            navigation.pcvs[0].off[band, axis] = offset[axis]
    start = rtk.epoch2time(doubles([2024, 3, 1, 0, 0, 0]))
    rtk.satantoff(start, doubles(position[0]), 1, navigation, found)
    assert yaw_steered(position, offset)[0] == pytest.approx(list(found), abs=1e-3)


def rinex_text(tags, antenna, true_times):
    """Code and carrier on L1 and L2 with no noise, at an antenna in non-rotating axes."""
    records = [[] for _ in tags]
    for number, (name, orbit) in enumerate(GPS.items()):
        columns = []
        for frequency, offset in phase_centres(name).items():

            def phase_centre(seconds, orbit=orbit, offset=offset):
                return orbit.position(seconds) + yaw_steered(orbit.position(seconds), offset)

            left, path = light_time(phase_centre, antenna, true_times)
            clocks = tags - true_times - orbit.clock(left) - orbit.relativity(left)
            exact = path + shapiro(phase_centre(left), antenna) + C * clocks
            ionosphere = 40.3 * 1e17 * (2 + np.sin(tags / 900 + number)) / frequency**2
            columns += [exact + ionosphere, (exact - ionosphere) * frequency / C + 1000 * number]
        for epoch in np.flatnonzero(dot(orbit.position(left) - antenna, antenna) > 0):
            records[epoch].append(name + "".join(f"{column[epoch]:14.3f}  " for column in columns))
    text = labelled(
        ("     3.04           OBSERVATION DATA    G", "RINEX VERSION / TYPE"),
        ("G    4 C1C L1C C2W L2W", "SYS / # / OBS TYPES"),
        ("  2024     3     1     0     1    0.0000000     GPS", "TIME OF FIRST OBS"),
        ("", "END OF HEADER"),
    )
    for minute, lines in zip(tags.astype(int) // 60, records, strict=True):
        text += f"> 2024 03 01 {minute // 60:02d} {minute % 60:02d}  0.0000000  0{len(lines):3}\n"
        text += "\n".join(lines) + "\n"
    return text


@pytest.mark.parametrize("known_offset", [True, False])
def test_the_orbit_comes_back_from_signals_that_hold_every_correction(known_offset, tmp_path):
    """Clocks, relativity, light time, Shapiro, the ionosphere, and the antennas at both ends."""
    # The ratio of area to mass is what the estimator expects, so that its priors do no harm.
    truth = simulate_orbit(1340e3, 1.15, start=START_TEXT, span="62min", area_to_mass=0.0085)
    tags = np.arange(60.0, 3601.0, 60.0)
    true_times = tags - RECEIVER.clock(tags)
    centre = truth["L01"].at(gps_times(true_times))
    along = unit(centre.velocities)
    up = unit(centre.positions - dot(centre.positions, along)[:, None] * along)
    lever = 0.6 * along + 0.9 * up if known_offset else 0.9 * unit(centre.positions)
    antenna = non_rotating(centre.positions + lever, true_times)
    (tmp_path / "leo.rnx").write_text(rinex_text(tags, antenna, true_times))
    (tmp_path / "gps.atx").write_text(antex_text())
    gnss = {name: orbit.track(np.arange(-1800.0, 5401, 300)) for name, orbit in GPS.items()}

    result = navmsg.determine_orbit(
        tmp_path / "leo.rnx",
        navmsg.Orbits(gnss),
        antex=tmp_path / "gps.atx",
        antenna=navmsg.Antenna((0.6, 0.0, -0.9)) if known_offset else None,
        step="60s",
    )
    found = result.orbits["L01"]
    assert len(found) == len(tags)
    assert length(found.positions - truth["L01"].at(found.times).positions).max() < 0.002
    assert result.signals.code.std() < 0.0012  # the file's millimetres, three times magnified
    assert result.signals.carrier.std() < 0.0003
    for one in np.unique(result.signals.passes):  # only the ambiguity parts code and carrier
        assert np.ptp(result.signals.code_minus_carrier[result.signals.passes == one]) < 0.01
    assert result.antenna_height == (None if known_offset else pytest.approx(0.9, abs=0.005))


@pytest.mark.parametrize(
    ("hours", "arcs"),
    [
        (2, [(0, 2)]),
        (41, [(0, 41)]),
        (43, [(0, 30), (24, 43)]),
        (78, [(0, 30), (24, 54), (48, 78)]),
    ],
)
def test_arcs_of_30_hours_begin_a_day_apart_and_the_last_takes_under_half_a_day_more(hours, arcs):
    spans = arc_spans(START, int(gps_times(hours * 3600)), 30 * 3600 * 10**9)
    assert np.array_equal(spans, gps_times(3600 * np.array(arcs)))


def test_each_satellites_rarer_code_has_a_bias_of_its_own():
    satellites = np.array(["G01", "G02", "G03", "G04", "G05", "E01", "G05"])
    types = np.array(["C1C", "C1C", "C1C", "C1W", "C1W", "C1X", "C1C"])
    times, code, lost = gps_times([0] * 6 + [30]), np.zeros(7), np.zeros(7, bool)
    seen = Observations(times, satellites, code, code, code, lost, {}, "", code_types=types)
    assert seen.code_biases().tolist() == [0, 0, 0, 1, 2, 0, 0]


@pytest.mark.parametrize(("metres", "warnings"), [(11.9, 0), (12.1, 1)])
def test_an_arc_fits_poorly_beyond_three_times_the_codes_noise(metres, warnings, recwarn):
    signals = SimpleNamespace(times=gps_times([0, 30]), code=np.array([metres, -metres]))
    warn_of_weak_arc("leo.rnx", signals, Noise(4.0, 0.1))
    assert sum("fits poorly" in str(one.message) for one in recwarn) == warnings
