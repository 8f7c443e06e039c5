"""All the work for one satellite. It depends on no other, and on no worker."""

import io
import json
import warnings
import zlib
from dataclasses import replace
from functools import partial

import numpy as np

from navmsg.accuracy.range_errors import RangeErrors
from navmsg.api.forecast import Operator
from navmsg.api.provider import fit
from navmsg.api.receiver import evaluate, usable_sets
from navmsg.arrays import Floats
from navmsg.errors import NavmsgWarning, naming
from navmsg.fitting.results import FittedSets
from navmsg.formats.eop import read_orientation
from navmsg.formats.sp3_writer import format_sp3
from navmsg.geo.antenna import oriented, shifted
from navmsg.geo.orbits import Orbits, Track
from navmsg.geo.time import SECOND
from navmsg.progress import silent

from .attitude import attitude_scenario
from .broadcast import Transmitter
from .clocks import CLOCKS, clock_noise
from .constellation import Satellite
from .reception import Listener
from .scenario import Setting
from .truth import Elements, integrate


def random_stream(seed: int, *purpose: str) -> np.random.Generator:
    return np.random.default_rng([seed, *(zlib.crc32(word.encode()) for word in purpose)])


def _truth(setting: Setting, satellite: Satellite) -> Track:
    first, last = setting.truth_span
    if not isinstance(satellite.orbit, Elements):
        track = satellite.orbit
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
        known = Orbits({name: centre[centre.times <= setting.last_upload]}, "the truth")
        return Operator(schedule, fitting, read_orientation(), antenna).run(known, silent), truth
    return fitting(Orbits({name: truth[truth.times <= setting.last_upload]}, "the truth")), truth


def run_satellite(setting: Setting, satellite: Satellite) -> tuple[str, dict[str, bytes]]:
    """The satellite's name, and the content of its files by their ending."""
    name = satellite.name
    recording = warnings.catch_warnings(record=True, action="always", category=NavmsgWarning)
    with recording as caught, naming(name):
        centre = _truth(setting, satellite)
        sets, truth = _provide(setting, name, centre)
    sent = dict(zip(sets, sets.floats, strict=True))
    phase = random_stream(setting.seed, name, "phase").random()
    transmitter = Transmitter(usable_sets(sets)[name], sets, setting.link, setting.start, phase)
    tables: dict[str, Floats] = {}
    for index, user in enumerate(setting.users):
        listener = Listener(
            setting, user, transmitter, sent, random_stream(setting.seed, name, user.name)
        )
        tables |= {f"{key}{index}": table for key, table in listener.listen(truth).items()}
    served = evaluate(
        sets, truth.times[(truth.times >= setting.start) & (truth.times < setting.stop)]
    ).get(name, truth[:0])
    errors = RangeErrors.between(served, truth.at(served.times))
    tables["sisre"] = np.array(
        [len(errors), np.sum(errors.orbit_sisre**2), np.sum(np.fmax(errors.sisre, 0) ** 2)]
    )
    notes = [str(w.message) for w in caught or () if issubclass(w.category, NavmsgWarning)]
    stored = io.BytesIO()
    np.savez(stored, notes=np.array(json.dumps(notes)), allow_pickle=False, **tables)
    sp3 = format_sp3(Orbits({name: centre})).encode()
    return name, {"sp3": sp3, "bin": setting.spec.encode(sets), "npz": stored.getvalue()}
