"""All the work for one satellite. It depends on no other, and on no worker."""

import threading
import zlib
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.arrays import Floats
from navmsg.errors import NavmsgError, offering
from navmsg.fitting.results import FittedSets
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.orbits.sp3_writer import format_sp3
from navmsg.geo.antenna import oriented, shifted
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND, format_time
from navmsg.progress import silent
from navmsg.provider.orbits_to_sets import fit
from navmsg.provider.uploads import Operator
from navmsg.receiver.evaluation import choose_sets, propagate, usable_sets

from .attitude import attitude_scenario
from .broadcast import Transmitter
from .clocks import CLOCKS, clock_noise
from .constellation import Satellite
from .notes import collecting
from .reception import Listener
from .scenario import Setting
from .task_file import TaskResult, packed
from .truth import Elements, integrate

_SOURCE = "the truth"
# Warnings are caught for a whole process, and a Dask worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()


def random_stream(seed: int, *purpose: str) -> np.random.Generator:
    return np.random.default_rng([seed, *(zlib.crc32(word.encode()) for word in purpose)])


def _truth(setting: Setting, satellite: Satellite) -> Track:
    first, last = setting.truth_span
    if not isinstance(satellite.orbit, Elements):
        track = satellite.orbit
        if not np.any((track.times >= first) & (track.times <= last)):
            begin, end = format_time(track.times[0]), format_time(track.times[-1])
            raise NavmsgError(f"its orbit, from {begin} to {end}, has no sample near the run")
        return track[(track.times >= first) & (track.times <= last)]
    step = min(setting.step, (30 if satellite.orbit.altitude < 5e6 else 300) * SECOND)
    times = np.arange(first, last + step, step)
    track = integrate(satellite.orbit, times, setting.physics, satellite.burns)
    rng, elapsed = random_stream(setting.seed, satellite.name, "clock"), (times - first) / SECOND
    clocks = clock_noise(CLOCKS[setting.clock], len(times), step / SECOND, rng)
    if setting.clock != "perfect":
        clocks += rng.uniform(-1e-4, 1e-4) + rng.uniform(-1e-11, 1e-11) * elapsed
    return replace(track, clocks=clocks)


def _provide(setting: Setting, name: str, centre: Track) -> tuple[FittedSets, Track]:
    """The sets, and the true track of the point that they describe."""
    antenna, schedule = setting.antenna, setting.schedule
    if antenna and setting.attitude:
        seed = int(random_stream(setting.seed, name, "attitude").integers(2**32))
        antenna = replace(antenna, attitude=attitude_scenario(setting.attitude, seed))
    truth = shifted(antenna, *oriented(antenna, centre)) if antenna else centre
    fitting = partial(
        fit, spec=setting.spec, window=schedule.window / SECOND, update=schedule.update / SECOND
    )
    if setting.predict:
        known = Orbits({name: centre[centre.times <= setting.last_upload]}, _SOURCE)
        return Operator(schedule, fitting, read_orientation(), antenna).run(known, silent), truth
    return fitting(Orbits({name: truth[truth.times <= setting.last_upload]}, _SOURCE)), truth


def _squared_errors(transmitter: Transmitter, truth: Track) -> dict[str, Floats]:
    """The number of samples and the sum of the squared SISRE, without the clock and with it."""
    chosen = choose_sets(transmitter.held, truth.times)
    truth, chosen = truth[chosen >= 0], chosen[chosen >= 0]
    errors = RangeErrors.between(propagate(transmitter.held, chosen, truth.times), truth)
    has_clock = np.array([transmitter.has_clock(item.set) for item in transmitter.held])[chosen]
    known = {"orbit_sisre": errors.orbit_sisre, "sisre": errors.sisre[has_clock]}
    return {
        name: np.array([np.sum(~np.isnan(sisre)), np.nansum(sisre**2)])
        for name, sisre in known.items()
    }


def run_satellite(setting: Setting, satellite: Satellite) -> TaskResult:
    name = satellite.name
    centre = _truth(setting, satellite)
    sets, truth = _provide(setting, name, centre)
    if not (held := usable_sets(sets).get(name)):
        raise NavmsgError("it has no set that a receiver may use")
    phase = random_stream(setting.seed, name, "phase").random()
    transmitter = Transmitter(held, sets, setting.link, setting.start, phase)
    during = truth[(truth.times >= setting.start) & (truth.times < setting.stop)]
    tables = _squared_errors(transmitter, during)
    clock_is_zero = isinstance(satellite.orbit, Elements) and setting.clock == "perfect"
    for index, user in enumerate(setting.users):
        channel = random_stream(setting.seed, name, user.name)
        noise = random_stream(setting.seed, name, user.name, "range noise")
        listener = Listener(setting, user, transmitter, truth, clock_is_zero, channel, noise)
        tables |= {f"{key}{index}": table for key, table in listener.listen().items()}
    sp3 = format_sp3(Orbits({name: centre})).encode()
    return TaskResult(tables, [], sp3, setting.spec.encode(sets))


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
        return Outcome(name, failure=_plain(str(error), name))
    result = replace(result, notes=[_plain(note, name) for note in notes])
    return Outcome(name, packed(result, key, name))


def _plain(message: str, name: str) -> str:
    """Without the names that the fitter adds, so that equal notes can be merged."""
    message = message.removeprefix(f"{_SOURCE}: ").removeprefix(f"{name}: ")
    return message.removesuffix(f" for {name}")
