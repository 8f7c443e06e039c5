"""Random sets of several satellites with outages, and the C's choice among them beside Python's.

`python -m tests.firmware.receiver.histories` runs many of them for every built-in spec.
"""

import random
import sys
import tempfile
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import navmsg
from navmsg.codec.building import build_set
from navmsg.codec.sets import SECOND, satellite_values
from navmsg.firmware.rules_of_use import without_warnings
from navmsg.firmware.samples import sample_sets
from navmsg.geo.orbits import Orbits
from tests.firmware.receiver.harness import Receiver, Result

WARNINGS = {"ura": 15, "sisa": 255, "urai": 15, "ura_ed": -16, "ln": 1, "dif_b2a": 1}
LONG_FITS = [{"fit_flag": 1, "iodc_high": 0, "iode": iode} for iode in (5, 240, 250)]


def edited(one, **raw):
    return replace(one, raw={**one.raw, **raw})


def with_values(one, **values):
    fields = {name: one.layout.carriers[name] for name in values.keys() & one.layout.carriers}
    raw = {field.name: int(field.to_raw(values[name])) for name, field in fields.items()}
    given = {name: values.get(name, value) for name, value in one.given.items()}
    return replace(one, raw={**one.raw, **raw}, given=given)


def of_satellite(one, number):
    return with_values(one, **satellite_values(one.spec, f"{one.satellite[0]}{number}"))


def sent_later(one, seconds):
    if "transmit_time" not in one.values:
        return one
    return with_values(one, transmit_time=min(one.values["transmit_time"] + seconds, 604_000))


def objecting(one, rng):
    ways = [{name: raw} for name, raw in WARNINGS.items() if name in one.raw]
    ways += [{name: 1} for name in one.raw if name.endswith("alert")]
    if health := one.layout.carriers.get("health"):
        ways.append({health.name: health.mask or 1})
    return edited(one, **rng.choice(ways)) if ways else one


def clock_set(ephemeris, time, **values):
    spec = ephemeris.spec
    raw = dict.fromkeys(spec.layouts[spec.clock_kind].fields, 0)
    one = build_set(spec, raw, ephemeris.satellite, time, spec.clock_kind, reference=time)
    week, seconds = spec.time.week_and_seconds(time)
    values |= satellite_values(spec, ephemeris.satellite)
    return with_values(one, **{"week": week, "time_of_week": seconds, "has_clock": 1, **values})


def history(spec, rng, length, repeats):
    """Each set with the time by which a receiver has it, in that order."""
    step = round(spec.validity_s / 4) * SECOND
    heard = []
    for number in (1, 2, 3):
        time = sample_sets(spec)[-1].reference_time - 4 * step  # so as to cross the end of a week
        time += (7 * 86400 - int(spec.time.week_and_seconds(time + 8 * step)[1])) * SECOND
        for seed in range(length):
            time += rng.choice([1, 2, 2, 3, 5]) * step
            sent = time - rng.choice([0, 1]) * step // 2
            *needed, one = sample_sets(spec, time, seed + 10 * number, sent)
            one = of_satellite(without_warnings(one), number)
            if "fit_flag" in one.raw:
                one = edited(one, **rng.choice([{"fit_flag": 0}] * 6 + LONG_FITS))
            sound = one
            if rng.random() < 0.3:
                one = objecting(one, rng)
            if seed == 0 or rng.random() < 0.8:
                heard += [(time, each) for each in needed]
            heard.append((time, one))
            for repeat in range(1, rng.choice([1, 1, 3]) if repeats else 1):
                copy = sent_later(sound, repeat * 600)
                heard.append((time, objecting(copy, rng) if rng.random() < 0.4 else copy))
            for k in range(rng.choice([0, 1, 2, 3]) if spec.clock_kind else 0):
                toc = one.reference_time + (k - 2) * step // 2
                values = {"health": rng.random() < 0.25, "has_clock": rng.random() < 0.9}
                clock = clock_set(one, toc, af0=rng.uniform(-1e-4, 1e-4), validity=400, **values)
                heard.append((time, clock))
    return sorted(heard, key=lambda pair: pair[0])


def in_python(sets, times):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return navmsg.evaluate(sets, times)
        except navmsg.NavmsgError as error:
            if "cannot be used without" not in str(error):
                raise
            return Orbits({}, "")


def compare(receiver, sets, times, satellites):
    """Holds the C to Python, and counts its results."""
    asked = [(name, time) for name in satellites for time in times]
    requests = [*map(receiver.keep, sets), *(receiver.request("l", *pair) for pair in asked)]
    replies = receiver.ask(requests)
    assert {kept for (kept,) in replies[: len(sets)]} <= {Result.DONE, Result.NOT_KEPT}
    shared = [one for one in sets if not one.satellite]
    expected = {}
    for name in satellites:
        own = [one for one in sets if one.satellite == name]
        has_orbit = any(one.kind == "ephemeris" for one in own)
        for track in in_python(shared + own, times).values() if has_orbit else ():
            for time, position, clock in zip(track.times, track.positions, track.clocks):  # noqa: B905
                expected[name, int(time)] = (position, clock)
    counts = Counter()
    for pair, (result, *position, clock) in zip(asked, replies[len(sets) :], strict=True):
        counts[Result(result).name] += 1
        assert (result == Result.DONE) == (pair in expected), (pair, Result(result))
        if pair in expected:
            np.testing.assert_allclose(position, expected[pair][0], rtol=0, atol=2e-3)
            np.testing.assert_allclose(clock, expected[pair][1], rtol=0, atol=1e-12)
    return counts


def check_history(receiver, seed, length, last_only=False, repeats=True):
    """With `last_only`, at times from each satellite's last set on, as a receiver asks."""
    spec = receiver.spec
    sets = [one for _, one in history(spec, random.Random(seed), length, repeats)]
    counts = Counter()
    names = sorted({one.satellite for one in sets if one.satellite})
    for group in [[name] for name in names] if last_only else [names]:
        own = [one for one in sets if one.satellite in group]
        step = round(spec.validity_s / 8) * SECOND
        references = [one.reference_time for one in own]
        first = max(references) if last_only else min(references) - 5 * step
        times = list(range(first, max(references) + 9 * step, step))
        counts += compare(receiver, sets, sorted([*times, *(t + 10**6 for t in times)]), group)
    return counts


if __name__ == "__main__":
    for each in map(navmsg.load_spec, sys.argv[1:]) if sys.argv[1:] else navmsg.builtin_specs():
        shortened = replace(each, validity_s=min(each.validity_s, 2 * 86400))  # less to integrate
        with tempfile.TemporaryDirectory() as folder:
            roomy = Receiver(shortened, Path(folder), depth=32)
            total = sum((check_history(roomy, seed, 5) for seed in range(3)), Counter())
        print(each.name, dict(total), flush=True)
