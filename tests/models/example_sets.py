"""A set of any built-in model with every term that it can carry, made from its declarations."""

from importlib import import_module
from pathlib import Path

import numpy as np

import navmsg.models
from navmsg.catalog import builtin_specs
from navmsg.codec.units import split_unit
from navmsg.models.base import STATE
from navmsg.models.registry import MODELS
from navmsg.models.short_arc import ShortArcModel

FOLDERS = sorted(
    path.parent.name.replace("_", "-")
    for path in Path(navmsg.models.__file__).parent.glob("*/model.py")
)
SHORT_ARC = [name for name in FOLDERS if issubclass(MODELS[name], ShortArcModel)]

HEADER = {"week": 2200.0, "time_of_week": 100_000.0, "validity": 1800.0}
_LEO_POSITION = np.array([4.1e6, -3.2e6, 5.0e6])  # m
_LEO_VELOCITY = np.array([2.0e3, 6.6e3, 2.7e3])  # m/s
_MEO_STATE = (17e6, -13e6, 20e6, 400.0, 2400.0, 1200.0)
_LONG_ARC_SIZES = {"m/s^2": 1e-8, "rad": 1e-6, "rad/s": 1e-12, "s": 10.0, "s/s": 1e-7}


def plain_version(name):
    folder = name.replace("-", "_")
    return import_module(f"navmsg.models.{folder}.plain")


def example_set(name, **constants):
    """The model, with the constants of its first built-in spec or those given, and one set."""
    model_class = MODELS[name]
    built_in = next((spec.constants for spec in builtin_specs() if spec.model == name), {})
    constants = {**built_in, **constants}
    missing = model_class.constant_limits.keys() - constants.keys()
    assert not missing, f"the model {name} needs a built-in spec that gives {sorted(missing)}"
    alternatives = {parameter for _, *others in model_class.required for parameter in others}
    parameters = [parameter for parameter in model_class.units if parameter not in alternatives]
    model = model_class(parameters, constants)
    rng = np.random.default_rng(1)
    values = _low_orbit(model, rng) if name in SHORT_ARC else _medium_orbit(model, rng)
    return model, HEADER | values


def _low_orbit(model, rng):
    """The model's own first guess, with each unknown then moved by about a kilometre."""
    t = np.linspace(-100, 100, 10)
    path = _LEO_POSITION + _LEO_VELOCITY * t[:, None]
    guess = model.first_guess(t[None], path[None])
    unknowns = {}
    for parameter, unknown in zip(model.parameters, model.unknowns, strict=True):
        base, time_power = split_unit(model.units[parameter])
        kilometre = 1e3 if base == "m" else 1e3 / np.linalg.norm(_LEO_POSITION)
        change = rng.normal() * kilometre / (HEADER["validity"] / 2) ** time_power
        unknowns[unknown] = guess.get(unknown, np.zeros(1)) + change
    values = model.from_unknowns(unknowns, np.array([HEADER["time_of_week"]]))
    return {name: column.item() for name, column in values.items()}


def _medium_orbit(model, rng):
    units = {name: model.units[name] for name in model.forces}
    for kind in model.needs:
        units |= kind.parameters
    values = {name: rng.normal() * _LONG_ARC_SIZES[unit] for name, unit in units.items()}
    return values | dict(zip(STATE, _MEO_STATE, strict=True))


def as_columns(*sets):
    return {name: np.array([values[name] for values in sets]) for name in sets[0]}


def states_of(model, values, elapsed):
    return model.states(as_columns(values), np.zeros(len(elapsed), int), np.asarray(elapsed, float))
