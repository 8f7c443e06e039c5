"""From a transmitter to a receiver in orbit, against signals worked out in non-rotating axes."""

import erfa
import numpy as np
import pyrtklib as rtk
import pytest

import navmsg
from simulator import simulate_orbit
from tests.closed_forms import (
    START_TEXT,
    C,
    dot,
    gps_times,
    length,
    light_time,
    non_rotating,
    shapiro,
    unit,
)
from tests.determination.exact_ranges import GPS, RECEIVER, ranges_at
from tests.outside_forces import TT, sun_and_moon
from tests.rtklib import doubles

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
L1, L2 = 1575.42e6, 1227.60e6


def test_modelled_ranges_hold_light_time_sagnac_shapiro_and_the_receivers_clock():
    """Those are about 300 m, 30 m, 13 mm, and 3 m through the time tags."""
    tags = np.arange(0.0, 3000.0, 600.0)
    ranges, epoch = ranges_at(tags)
    track = RECEIVER.track(tags)[epoch]
    modelled, directions = ranges.modelled(track.positions, track.velocities)
    residuals = ranges.code - modelled
    for index in np.unique(epoch):  # what all of an epoch share is left to the receiver's clock
        assert np.ptp(residuals[epoch == index]) < 2e-5
    assert np.abs(residuals).max() < 0.02
    assert (dot(directions, track.positions) < 0).all()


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
    inertial_sun, _ = sun_and_moon()
    sun = erfa.c2t06a(*TT, TT[0], -18 / 86_400, 0, 0) @ inertial_sun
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

            transmitted, path = light_time(phase_centre, antenna, true_times)
            clocks = tags - true_times - orbit.clock(transmitted) - orbit.relativity(transmitted)
            exact = path + shapiro(phase_centre(transmitted), antenna) + C * clocks
            ionosphere = 40.3 * 1e17 * (2 + np.sin(tags / 900 + number)) / frequency**2
            columns += [exact + ionosphere, (exact - ionosphere) * frequency / C + 1000 * number]
        for epoch in np.flatnonzero(dot(orbit.position(transmitted) - antenna, antenna) > 0):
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
    for number in np.unique(result.signals.passes):  # only the ambiguity parts code and carrier
        assert np.ptp(result.signals.code_minus_carrier[result.signals.passes == number]) < 0.01
    assert result.antenna_height == (None if known_offset else pytest.approx(0.9, abs=0.005))
