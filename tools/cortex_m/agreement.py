"""Requests for positions from all over a spec's fields, and how far a program's answers are off."""

import numpy as np

import navmsg
from navmsg.firmware.cases import OK, Case
from navmsg.firmware.model_folder import folder_of
from navmsg.firmware.samples import EQUINOX, sample_sets
from navmsg.firmware.state_cases import state_case

SETS = 100
WINDOWS_S = (600, 1200, 1800)


def scattered_cases(spec: navmsg.Spec) -> list[Case]:
    """Each set at an end of its span and at a time within.

    Every other set keeps the model's typical values, so that its usual settings are not rare.
    """
    rng = np.random.default_rng(1)
    typical = folder_of(spec).typical_values(spec)
    cases = []
    for number in range(SETS):
        values = {name: rng.uniform(*field.range) for name, field in spec.orbit_fields.items()}
        if number % 2:
            values |= typical
        window = rng.choice(WINDOWS_S) if "validity" in spec.carriers else spec.validity_s
        sets = sample_sets(spec, EQUINOX, number, None, **values, validity=float(window))
        for share in (rng.choice([-1, 1]), rng.uniform(-1, 1)):
            cases.append(state_case("position", "", sets, round(float(share * window / 2), 3)))
    return cases


def _position(reply: str) -> list[float]:
    """NaN if the reply gives none."""
    status, *numbers = reply.split()
    return [float(number) for number in numbers[:3]] if status == OK else [np.nan] * 3


def largest_difference(cases: list[Case], replies: list[str]) -> float:
    """In metres, in 3D. It is NaN if either side gives no position for some case."""
    differences = [
        np.subtract(_position(reply), _position(case.reply))
        for case, reply in zip(cases, replies, strict=True)
    ]
    return float(np.linalg.norm(differences, axis=1).max())
