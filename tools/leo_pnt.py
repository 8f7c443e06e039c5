"""Print the tables of docs/leo-pnt.md. Arguments choose among index, almanac and limits."""

import math
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import navmsg
from navmsg.accuracy.doppler import range_rate_errors
from navmsg.accuracy.range_errors import rms
from navmsg.geo.frames import orbital_axes
from navmsg.geo.time import DAY, SECOND
from navmsg.meanings.almanac import almanac_track
from navmsg.provider.almanacs import AlmanacMaker
from simulator import simulate_orbit, sweep_orbits
from simulator.attitude import attitude_scenario
from tools.data import DATA, LEO_FILES
from tools.doc_tables import print_header, print_row

SPEC = "leo-pnt"
_HOUR = 3600 * SECOND
_WITH_CLOCK = {
    "Sentinel-6A": LEO_FILES["Sentinel-6A"],
    "GRACE-FO": "leo/GFZOP_RSO_L65_G_20240218_220000_20240219_120000_v03.sp3.gz",
}
_OF_SEVERAL_DAYS = {
    "Sentinel-6A": "leo/ssas6a30.b24011.e24021.DG_.sp3.001.gz",
    "Jason-2": LEO_FILES["Jason-2"],
    "Sentinel-3A": LEO_FILES["Sentinel-3A"],
}
_TIDES = "forces/fes2004_Cnm-Snm.dat.gz"
_NOISES = {
    "none": None,
    "correlated over 10 min": navmsg.InputNoise(0.03, 0.1e-9),
    "white": navmsg.InputNoise(0.03, 0.1e-9, correlation=0),
}
_HZ_PER_M_S = 1575.42e6 / 299_792_458  # at L1


def _print_index() -> None:
    print_header("Satellite", "Noise", "Bounded", "Worst user bounded", "Mean (cm)", "Mean / RMS")
    for mission, path in _WITH_CLOCK.items():
        orbits = navmsg.read_orbits(DATA / path)
        for label, noise in _NOISES.items():
            score = navmsg.roundtrip(
                orbits,
                SPEC,
                predict=True,
                upload="1h",
                clock_update="30s",
                latency="10s",
                tides=DATA / _TIDES,
                noise=noise,
            ).accuracy_index
            assert score and score.mean_m
            shares = f"{score.bounded_share:.2%}", f"{score.worst_user_bounded_share:.2%}"
            print_row(
                mission, label, *shares, f"{100 * score.mean_m:.1f}", f"{score.mean_over_rms:.2f}"
            )


def _day_old_almanacs(orbits: navmsg.Orbits) -> Iterator[tuple[navmsg.Track, navmsg.Track]]:
    """What each almanac gives from 23 to 25 hours after its last sample, and the truth."""
    ((name, track),) = orbits.items()
    maker = AlmanacMaker(
        navmsg.load_spec(SPEC), "leo_almanac", [], name, from_the_past=True, with_clock=False
    )
    starts = range(track.times[0] + DAY, track.times[-1] - 25 * _HOUR, DAY // 2)
    for almanac, _, stop in maker.make(orbits, [(start, start + DAY) for start in starts]):
        truth = track.at(np.arange(stop - _HOUR, stop + _HOUR, 60 * SECOND))
        yield almanac_track(almanac, truth.times), truth


def _print_almanac() -> None:
    print_header("Orbit", "Almanacs", "Position (km)", "Range rate (m/s)", "Doppler at L1 (Hz)")
    missions = {name: navmsg.read_orbits(DATA / path) for name, path in _OF_SEVERAL_DAYS.items()}
    missions["simulated, 400 km"] = simulate_orbit(400e3, math.radians(53), span="4d", step="60s")
    for mission, orbits in missions.items():
        pairs = list(_day_old_almanacs(orbits))
        metres = np.concatenate(
            [np.linalg.norm(a.positions - b.positions, axis=1) for a, b in pairs]
        )
        rates = np.abs(np.concatenate([range_rate_errors(*pair) for pair in pairs]))
        print_row(
            mission,
            len(pairs),
            f"{rms(metres) / 1e3:.1f} ({metres.max() / 1e3:.1f})",
            f"{rms(rates):.1f} ({rates.max():.1f})",
            f"{rms(rates) * _HZ_PER_M_S:.0f} ({rates.max() * _HZ_PER_M_S:.0f})",
        )


def with_thrust(orbits: navmsg.Orbits, acceleration: float, duration_s: float) -> navmsg.Orbits:
    """With a burn along the track in m/s², an hour in, by Hill's equations for a circular orbit."""
    ((name, track),) = orbits.items()
    track = track.at(track.times)
    n = math.sqrt(3.986004418e14 / np.linalg.norm(track.positions, axis=1).mean() ** 3)

    def displacement(since_s: Any) -> Any:
        angle = n * np.maximum(since_s, 0)
        radial = 2 * (angle - np.sin(angle))
        along = 4 * (1 - np.cos(angle)) - 1.5 * angle**2
        return acceleration / n**2 * np.column_stack([radial, along, np.zeros_like(angle)])

    since_s = (track.times - track.times[0] - _HOUR) / SECOND
    local = displacement(since_s) - displacement(since_s - duration_s)
    moves = np.einsum("ni,nij->nj", local, orbital_axes(track.positions, track.velocities))
    return navmsg.Orbits({name: navmsg.Track.of(track.times, track.positions + moves)})


def _limit_cases() -> Iterator[tuple[str, navmsg.Orbits, dict[str, Any]]]:
    inclinations = np.radians([0, 53, 90, 98, 180])
    for km in (400, 1400):
        shell = sweep_orbits([km * 1e3], inclinations, [0, 0.01], seed=7, span="3h", step="30s")
        yield f"{km} km, inclinations 0° to 180°, e to 0.01", shell, {}

    def orbit(**options: Any) -> navmsg.Orbits:
        return simulate_orbit(550e3, math.radians(53), span="3h", step="10s", **options)

    usual = orbit()
    yield "550 km", usual, {}
    for window in ("5min", "10min", "30min", "60min"):
        yield f"windows of {window}", usual, {"window": window}
    for degree in (0, 2, 8, 30):
        yield f"a gravity field of degree {degree}", orbit(degree=degree), {}
    for acceleration in (1e-5, 1e-4):
        label = f"a burn of {acceleration * 1e3:g} mm/s² for 30 min"
        yield label, with_thrust(usual, acceleration, 1800), {}
    antenna = navmsg.Antenna((1.0, 0.2, 1.2))
    yield "an antenna 1.6 m off", usual, {"antenna": antenna}
    swaying = replace(antenna, attitude=attitude_scenario("C", 0))
    yield "the same in attitude scenario C", usual, {"antenna": swaying}


def _print_limits() -> None:
    print_header("Case", "SISRE (cm)", "Largest (cm)", "Windows lost")
    for label, orbits, options in _limit_cases():
        result = navmsg.roundtrip(orbits, SPEC, **options)
        largest = result.service.errors.orbit_sisre.max()
        lost = f"{len(result.skipped)} of {len(result.skipped) + result.sets}"
        print_row(label, f"{100 * result.service_sisre:.1f}", f"{100 * largest:.1f}", lost)


def main() -> None:
    warnings.simplefilter("ignore", navmsg.NavmsgWarning)
    tables = {"index": _print_index, "almanac": _print_almanac, "limits": _print_limits}
    for name in sys.argv[1:] or tables:
        if name not in tables:
            sys.exit(f"choose from {', '.join(tables)}, not {name}")
        tables[name]()
        print(flush=True)


if __name__ == "__main__":
    main()
