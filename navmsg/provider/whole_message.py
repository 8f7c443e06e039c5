"""All the sets of a message, with hindsight or by prediction, and the order of their sending."""

from dataclasses import replace
from typing import NamedTuple

from navmsg.codec.sets import ParameterSet
from navmsg.errors import NavmsgError, advice, warn
from navmsg.fitting.results import FittedSets
from navmsg.geo.antenna import Antenna
from navmsg.geo.orbits import Orbits, numbered
from navmsg.models.registry import MODELS
from navmsg.provider.clock_relativity import in_navmsg_convention
from navmsg.provider.further_sets import further_sets, warn_of_strangers
from navmsg.provider.input_noise import with_noise
from navmsg.provider.issuing import Issued
from navmsg.provider.orbits_to_sets import check_frame, fit_orbits
from navmsg.provider.request import FitRequest
from navmsg.provider.upload_plan import horizon


class Message(NamedTuple):
    orbits: Orbits
    """The chosen satellites, named as in the frames, and with clocks as a receiver has them."""
    fitted: FittedSets
    """The ephemerides, the sets that their model needs, and the clock sets."""
    further: list[Issued]
    is_timed: bool
    """Whether it matters when each set is first sent."""

    @property
    def sets(self) -> list[ParameterSet]:
        return [*self.fitted, *(issued.set for issued in self.further)]

    @property
    def first_sent(self) -> list[int]:
        """For each of `sets`, in GPS ns."""
        starts = [issued.start for issued in self.further]
        return [*(each.valid_span[0] for each in self.fitted), *starts]

    @property
    def order(self) -> list[int]:
        """The indices of `sets` in the order of sending."""
        indices = range(len(self.fitted) + len(self.further))
        return sorted(indices, key=self.first_sent.__getitem__) if self.is_timed else list(indices)


def make_message(orbits: Orbits, request: FitRequest, antenna: Antenna | None = None) -> Message:
    operation = request.operation
    _check_operation(request)
    orbits = numbered(orbits.select(request.satellites))
    orbits = in_navmsg_convention(orbits, operation.clock_relativity)
    request = replace(request, satellites=None)
    if not operation.predict:
        orbits = antenna.apply(orbits) if antenna else orbits
        fitted = fit_orbits(orbits, request)
        warn_of_strangers(request, fitted.truth)
        further = further_sets(orbits, fitted, request)
        return Message(orbits, fitted, further, is_timed=request.spec.clock_kind is not None)

    from navmsg.provider.uploads import fit_uploads  # loads numba

    check_frame(orbits)
    fitted = fit_uploads(orbits, request, antenna)
    warn_of_strangers(request, fitted.truth)
    known = orbits
    if noise := operation.noise:
        noisy = {name: with_noise(track, name, noise) for name, track in orbits.items()}
        known = Orbits(noisy, orbits.source)
    end = max(horizon(track, operation) for track in orbits.values())
    further = further_sets(known, fitted, request, from_the_past=True)
    return Message(orbits, fitted, [each for each in further if each.start < end], is_timed=True)


def _check_operation(request: FitRequest) -> None:
    spec, operation = request.spec, request.operation
    if operation.predict:
        if MODELS[spec.model].predicts:
            remedy = advice(
                "--predict", "leave --predict out", library="leave predict=True (--predict) out"
            )
            raise NavmsgError(f"{spec.name} is a prediction already{remedy}")
        return
    remedy = advice("--predict", "add --predict", library="add predict=True")
    if operation.upload or operation.latency or operation.noise:
        raise NavmsgError(f"a fit with hindsight has no uploads, latency or noise{remedy}")
    if operation.tides or operation.gravity or operation.space_weather:
        warn(f"the files of forces serve only predictions of short arcs, and are not used{remedy}")


def fit_whole_message(
    orbits: Orbits, request: FitRequest, antenna: Antenna | None = None
) -> FittedSets:
    """The sets of `make_message` as one list. Each predicted set says when it is first sent."""
    message = make_message(orbits, request, antenna)
    order, first_sent, sets = message.order, message.first_sent, message.fitted
    for issued in message.further:
        sets.append(issued.set)
        sets.floats.append(dict(issued.set.values))
    if request.operation.predict:
        sets.replace_sets(list(map(_with_time_of_sending, sets, first_sent)))
    sets.keep(order)
    return sets


def _with_time_of_sending(parameter_set: ParameterSet, sent: int) -> ParameterSet:
    if "transmit_time" in parameter_set.values:
        return parameter_set
    return replace(parameter_set, given={**parameter_set.given, "sent": sent})
