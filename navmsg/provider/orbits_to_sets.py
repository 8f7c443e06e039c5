"""From orbits to parameter sets."""

import numpy as np

from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, count, naming, suggestion, warn
from navmsg.fitting.clocks.set_clocks import always_states_a_clock
from navmsg.fitting.fitters import fit_sets
from navmsg.fitting.results import QUANTISERS, FitOptions, FittedSets, MisfitError
from navmsg.geo.inertial_check import refuse_inertial
from navmsg.geo.orbits import Orbits, numbered
from navmsg.models.registry import MODELS
from navmsg.provider.fit_advice import Adviser
from navmsg.provider.fit_notes import Note, notes_on_errors, notes_on_losses, zero_clock_note
from navmsg.provider.fit_refusal import refuse_if_mostly_lost
from navmsg.provider.further_sets import further_sets, warn_of_strangers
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


def _fitter_options(request: FitRequest, orbits: Orbits) -> FitOptions:
    needs_shared_sets = bool(MODELS[request.spec.model].needs)
    input_has_clock = any(not np.isnan(track.clocks).all() for track in orbits.values())
    return FitOptions(
        clock=request.clock and input_has_clock,
        allow_sparse=request.allow_sparse,
        quantiser=request.quantiser,
        orientation=request.orientation if needs_shared_sets else None,
        given_raw=request.ephemeris_raw,
    )


def fit_with_notes(orbits: Orbits, request: FitRequest) -> tuple[FittedSets, list[Note]]:
    """A set for every window of every chosen satellite, and what the user should be told."""
    check_quantiser(request.quantiser)
    spec = request.spec
    orbits = _of_own_system(spec, numbered(orbits.select(request.satellites)))
    check_frame(orbits)
    options = _fitter_options(request, orbits)
    schedule = request.schedule
    with naming(orbits.source):
        sets = fit_sets(spec, schedule, options, orbits, request.progress)
    refuse_if_mostly_lost(sets, Adviser(spec, schedule, options, orbits))
    notes = [*notes_on_losses(sets, orbits, schedule.window), *notes_on_errors(sets)]
    if always_states_a_clock(spec) and not options.clock:
        notes.append(zero_clock_note(spec.name))
    return sets, notes


def fit_orbits(orbits: Orbits, request: FitRequest) -> FittedSets:
    """The sets of `fit_with_notes`, with a warning for each note."""
    sets, notes = fit_with_notes(orbits, request)
    for note in notes:
        warn(f"{orbits.source}: {note.text}")
    return sets


def fit_whole_message(orbits: Orbits, request: FitRequest) -> FittedSets:
    """The sets of `fit_orbits`, followed by those of the spec's further kinds."""
    sets = fit_orbits(orbits, request)
    warn_of_strangers(request, sets.truth)
    for issued in further_sets(orbits, sets, request):
        sets.append(issued.set)
        sets.floats.append(dict(issued.set.values))
    return sets
