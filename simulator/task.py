"""All the work for one satellite. It depends on no other, and on no worker."""

import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from navmsg import NavmsgError, Orbits, Track
from navmsg.accuracy.range_errors import RangeErrors
from navmsg.arrays import Floats
from navmsg.errors import offering
from navmsg.fitting.results import FittedSets
from navmsg.formats.orbits.sp3_writer import format_sp3
from navmsg.geo.antenna import oriented, shifted
from navmsg.geo.time import SECOND, format_time
from navmsg.provider.further_sets import further_sets
from navmsg.provider.issuing import Issued
from navmsg.provider.orbits_to_sets import fit_orbits
from navmsg.provider.request import FitRequest
from navmsg.provider.uploads import fit_uploads
from navmsg.receiver.evaluation import Held, choose_sets, propagate, usable_sets

from .attitude import attitude_scenario
from .broadcast import NO_SET, PlainTransmitter, Transmitter
from .clocks import CLOCKS, clock_noise
from .constellation import Satellite
from .notes import collecting
from .randomness import random_stream
from .reception import ReceiverChannel, Reception
from .scenario import Setting
from .scheduled import ScheduledTransmitter
from .task_file import TaskResult, packed
from .truth import HIGH_ALTITUDE, integrate

_SOURCE = "the truth"
# The longest steps between samples of a simulated truth, which is interpolated.
_LOW_ORBIT_STEP = 30 * SECOND
_HIGH_ORBIT_STEP = 300 * SECOND
_LARGEST_CLOCK_BIAS = 1e-4  # s
_LARGEST_CLOCK_DRIFT = 1e-11  # s/s
# Warnings are caught for a whole process, and a Dask worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()


def _part_within(track: Track, first: int, last: int) -> Track:
    within = (track.times >= first) & (track.times <= last)
    if not within.any():
        begin, end = format_time(track.times[0]), format_time(track.times[-1])
        raise NavmsgError(f"its orbit, from {begin} to {end}, has no sample near the run")
    return track[within]


def _clock_offsets(setting: Setting, name: str, elapsed: Floats, step: float) -> Floats:
    """In seconds, as are the arguments."""
    rng = random_stream(setting.seed, name, "clock")
    offsets = clock_noise(CLOCKS[setting.clock], len(elapsed), step, rng)
    if setting.clock != "perfect":
        bias = rng.uniform(-_LARGEST_CLOCK_BIAS, _LARGEST_CLOCK_BIAS)
        drift = rng.uniform(-_LARGEST_CLOCK_DRIFT, _LARGEST_CLOCK_DRIFT)
        offsets += bias + drift * elapsed
    return offsets


def _centre_of_mass(setting: Setting, satellite: Satellite) -> Track:
    """The true orbit and clock."""
    first, last = setting.truth_span
    if isinstance(satellite.orbit, Track):
        return _part_within(satellite.orbit, first, last)
    is_low = satellite.orbit.altitude < HIGH_ALTITUDE
    step = min(setting.step, _LOW_ORBIT_STEP if is_low else _HIGH_ORBIT_STEP)
    times = np.arange(first, last + step, step)
    track = integrate(satellite.orbit, times, setting.physics, satellite.burns)
    clocks = _clock_offsets(setting, satellite.name, (times - first) / SECOND, step / SECOND)
    return replace(track, clocks=clocks)


def _provide(
    setting: Setting, name: str, centre_of_mass: Track
) -> tuple[FittedSets, list[Issued], Track]:
    """The fitted sets, those of further kinds, and the true track of the point they describe."""
    antenna, schedule = setting.antenna, setting.schedule
    if antenna and setting.attitude:
        seed = int(random_stream(setting.seed, name, "attitude").integers(2**32))
        antenna = replace(antenna, attitude=attitude_scenario(setting.attitude, seed))
    truth = shifted(antenna, *oriented(antenna, centre_of_mass)) if antenna else centre_of_mass

    def known_to_operator(track: Track) -> Orbits:
        return Orbits({name: track[track.times <= setting.last_upload]}, _SOURCE)

    request = FitRequest(
        setting.spec,
        window=schedule.window / SECOND,
        update=schedule.update / SECOND,
        values=setting.values,
        operation=setting.operation,
    )
    if setting.predict:
        sets = fit_uploads(
            known_to_operator(centre_of_mass), request, antenna, setting.physics.files
        )
    else:
        sets = fit_orbits(known_to_operator(truth), request)
    return sets, further_sets(known_to_operator(truth), sets, request, setting.predict), truth


def _count_and_squares(errors: Floats) -> Floats:
    """The number of known errors and the sum of their squares, which add up over satellites."""
    return np.array([np.sum(~np.isnan(errors)), np.nansum(errors**2)])


def _sisre_sums(transmitter: Transmitter, truth: Track) -> dict[str, Floats]:
    chosen = choose_sets(transmitter.held, truth.times)
    covered = chosen != NO_SET
    truth, chosen = truth[covered], chosen[covered]
    errors = RangeErrors.between(propagate(transmitter.held, chosen, truth.times), truth)
    # Clock sets leave NaN where they give no clock.
    has_clock = np.array(
        [held.clocks is not None or transmitter.has_clock(held.set) for held in transmitter.held]
    )
    return {
        "orbit_sisre": _count_and_squares(errors.orbit_sisre),
        "sisre": _count_and_squares(errors.sisre[has_clock[chosen]]),
    }


def _transmitter(
    setting: Setting, name: str, held: list[Held], sets: FittedSets, further: list[Issued]
) -> Transmitter:
    if setting.spec.schedule:
        return ScheduledTransmitter(setting.spec, held, sets, further)
    phase = random_stream(setting.seed, name, "phase").random()  # satellites are not in step
    return PlainTransmitter(held, sets, setting.link, setting.start, phase, further)


def run_satellite(setting: Setting, satellite: Satellite) -> TaskResult:
    name = satellite.name
    centre_of_mass = _centre_of_mass(setting, satellite)
    sets, further, truth = _provide(setting, name, centre_of_mass)
    if not (held := usable_sets(sets).get(name)):
        raise NavmsgError("it has no set that a receiver may use")
    transmitter = _transmitter(setting, name, held, sets, further)
    during_run = (truth.times >= setting.start) & (truth.times < setting.stop)
    tables = _sisre_sums(transmitter, truth[during_run])
    for index, user in enumerate(setting.users):
        channel = ReceiverChannel(
            setting,
            user,
            transmitter,
            truth,
            clock_is_zero=satellite.is_simulated and setting.clock == "perfect",
            bit_error_rng=random_stream(setting.seed, name, user.name),
            range_noise_rng=random_stream(setting.seed, name, user.name, "range noise"),
        )
        tables.update(zip(Reception.names_in_task(index), channel.track_passes(), strict=True))
    sp3 = format_sp3(Orbits({name: centre_of_mass})).encode()
    all_sets = [*sets, *(issued.set for issued in further)]
    stream = setting.spec.encode(map(transmitter.first_sending, all_sets))
    return TaskResult(tables, notes=[], truth=sp3, stream=stream)


class Outcome(NamedTuple):
    satellite: str
    task_file: bytes = b""
    failure: str | None = None


def attempt(setting: Setting, satellite: Satellite, key: str) -> Outcome:
    """A satellite's task, with its warnings as notes and its error as a value."""
    name = satellite.name
    try:
        with _ONE_AT_A_TIME, offering(()), collecting() as notes:
            result = run_satellite(setting, satellite)
    except NavmsgError as error:
        return Outcome(name, failure=_without_names(str(error), name))
    result = replace(result, notes=[_without_names(note, name) for note in notes])
    return Outcome(name, packed(result, key, name))


def _without_names(message: str, name: str) -> str:
    """Without the names that the fitter adds, so that equal notes can be merged."""
    message = message.removeprefix(f"{_SOURCE}: ").removeprefix(f"{name}: ")
    return message.removesuffix(f" for {name}")
