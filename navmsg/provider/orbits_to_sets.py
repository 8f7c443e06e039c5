"""From orbits to parameter sets."""

from dataclasses import replace

import numpy as np

from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, count, naming, suggestion, warn
from navmsg.fitting.clocks.set_clocks import always_states_a_clock
from navmsg.fitting.fitters import fit_sets
from navmsg.fitting.results import QUANTISERS, FitOptions, FittedSets, MisfitError
from navmsg.geo.inertial_check import refuse_inertial
from navmsg.geo.orbits import Orbits, numbered
from navmsg.models.registry import MODELS
from navmsg.provider.accuracy_index import state_fitted_accuracy
from navmsg.provider.clock_sets import clock_timing, warn_of_lost_clocks
from navmsg.provider.fit_advice import Adviser
from navmsg.provider.fit_notes import Note, notes_on_errors, notes_on_losses, zero_clock_note
from navmsg.provider.fit_refusal import refuse_if_mostly_lost
from navmsg.provider.fitted_clocks import add_fitted_clocks
from navmsg.provider.request import FitRequest


def check_quantiser(name: str) -> None:
    if name not in QUANTISERS:
        raise NavmsgError(f"unknown quantiser {name!r}; {suggestion(name, QUANTISERS)}")


def check_frame(orbits: Orbits) -> None:
    """No spec can carry inertial positions, and its fields' complaints would hide the cause."""
    try:
        refuse_inertial(orbits)
    except NavmsgError as error:
        raise MisfitError(str(error)) from None


def _of_own_system(spec: Spec, orbits: Orbits) -> Orbits:
    """Without other systems' satellites, if the spec serves one system and the input has it."""
    serves_any_system = "satellite_system" in spec.carriers
    foreign = [name for name in orbits if not name.startswith(spec.system)]
    if serves_any_system or not foreign or len(foreign) == len(orbits):
        return orbits
    warn(
        f"{orbits.source}: {count(len(foreign), 'satellite')} of other systems"
        f" than {spec.system} left out"
    )
    return orbits.select(spec.system)


def chosen_orbits(orbits: Orbits, request: FitRequest) -> Orbits:
    """Those that get sets, by the names that the frames will carry."""
    return _of_own_system(request.spec, numbered(orbits.select(request.satellites)))


def _fitter_options(request: FitRequest, orbits: Orbits, known_until: int | None) -> FitOptions:
    orientation = request.orientation if MODELS[request.spec.model].needs else None
    if orientation and known_until is not None:
        orientation = orientation.known_at(known_until)
    input_has_clock = any(not np.isnan(track.clocks).all() for track in orbits.values())
    return FitOptions(
        clock=request.clock and input_has_clock,
        allow_sparse=request.allow_sparse,
        quantiser=request.quantiser,
        orientation=orientation,
        given_raw=request.ephemeris_raw,
    )


def fit_with_notes(
    orbits: Orbits, request: FitRequest, known_until: int | None = None
) -> tuple[FittedSets, list[Note]]:
    """A set for every window of every chosen satellite, and what the user should be told.

    known_until: for predicted orbits, the GPS ns after which no Earth orientation is known.
    """
    check_quantiser(request.quantiser)
    spec = request.spec
    orbits = chosen_orbits(orbits, request)
    check_frame(orbits)
    options = _fitter_options(request, orbits, known_until)
    schedule = request.schedule
    with naming(orbits.source):
        sets = fit_sets(spec, schedule, options, orbits, request.progress)
    refuse_if_mostly_lost(sets, Adviser(spec, schedule, options, orbits))
    notes = [*notes_on_losses(sets, orbits, schedule.window), *notes_on_errors(sets)]
    if always_states_a_clock(spec) and not options.clock:
        notes.append(zero_clock_note(spec.name))
    return sets, notes


def fit_orbits(orbits: Orbits, request: FitRequest) -> FittedSets:
    """The sets of `fit_with_notes` and any clock sets, with a warning for each note."""
    orbits = chosen_orbits(orbits, request)
    request = replace(request, satellites=None)
    clock_timing(request)  # refuses now what no clock set could state
    sets, notes = fit_with_notes(orbits, request)
    for note in notes:
        warn(f"{orbits.source}: {note.text}")
    add_fitted_clocks(sets, orbits, request)
    warn_of_lost_clocks(sets, orbits.source)
    state_fitted_accuracy(sets, request)
    return sets
