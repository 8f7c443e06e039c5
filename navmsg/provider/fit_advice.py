"""What to tell a user whose orbits a spec cannot carry. Other specs are found by trying them."""

import warnings
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from navmsg.catalog import builtin_specs
from navmsg.codec.spec import Spec
from navmsg.errors import NavmsgError, NavmsgWarning, advice
from navmsg.fitting.field_degree import has_simpler_field
from navmsg.fitting.fitters import fit_sets
from navmsg.fitting.headers import schedule_for
from navmsg.fitting.results import FitOptions
from navmsg.fitting.windows import Schedule
from navmsg.geo.orbits import Orbits
from navmsg.geo.time import SECOND
from navmsg.models.registry import MODELS, model_of
from navmsg.models.short_arc import ShortArcModel
from navmsg.progress import silent

_TRIED_WINDOWS = 24  # about so many, spread over the input
_TOLERATED_REFUSALS = 0.1  # of the windows: they may hold a thrust, which no spec would carry
_LEAST_GNSS_RADIUS = 20_000e3  # m


class _Trial(NamedTuple):
    spec: Spec
    system: str
    window: float | None  # s; None for the spec's own


@dataclass(frozen=True)
class Adviser:
    """A fit that failed, from which to find one that will not."""

    failed: Spec
    schedule: Schedule
    options: FitOptions
    orbits: Orbits

    def about(self, satellite: str) -> str:
        """The likely cause, if one shows, and what will work instead."""
        remedy = self._remedy(satellite)
        if has_simpler_field(self.failed, self.schedule, self.orbits[satellite]):
            return (
                f"the orbit has a simpler gravity field than {self.failed.name} integrates"
                f" ({_gravity_constants(self.failed)}); {remedy}"
            )
        return remedy

    @property
    def _window(self) -> float:
        """That of the failed fit, in seconds."""
        return self.schedule.window / SECOND

    def _remedy(self, satellite: str) -> str:
        for spec, window in self._candidates(satellite):
            if self._carries(spec, satellite, window):
                return f"{spec.name} will do"
        remedy = f"no built-in spec will do for {satellite}: see navmsg design"
        if len(self.orbits) > 1:
            remedy += advice(
                "--sat",
                "or leave it out with --sat",
                library="or leave it out with satellites= (--sat on the command line)",
            )
        return remedy + self._other_system(satellite)

    def _candidates(self, satellite: str) -> list[tuple[Spec, float | None]]:
        """The specs to try, each with its window. A trial that fails takes about a second."""
        similar = [(spec, self._window) for spec in self._similar_specs()]
        own_signals = [
            (spec, None)
            for spec in self._signal_specs()
            if satellite.startswith(spec.system) and self._has_same_purpose(spec)
        ]
        radii = np.linalg.norm(self.orbits[satellite].positions, axis=1)
        if not self.failed.by_channel and (radii > _LEAST_GNSS_RADIUS).any():
            return [*own_signals, *similar]
        return [*similar, *own_signals]

    def _other_system(self, satellite: str) -> str:
        """The end of a message that names another system of the input, and a spec for it."""
        signals = [spec for spec in self._signal_specs() if not satellite.startswith(spec.system)]
        with_failed_spec = [_Trial(self.failed, signal.system, self._window) for signal in signals]
        with_own_signal = [
            _Trial(signal, signal.system, None)
            for signal in signals
            if self._has_same_purpose(signal)
        ]
        for spec, system, window in with_failed_spec + with_own_signal:
            members = [name for name in self.orbits if name.startswith(system)]
            if members and self._carries(spec, members[0], window):
                return advice(
                    "--sat",
                    f"with --sat {system}, {spec.name} will do",
                    library=f"with satellites={system!r}, {spec.name} will do",
                )
        return ""

    def _other_specs(self) -> list[Spec]:
        """The built-in specs, in the order in which to try them.

        Those of the same model come first. Slightly more terms are likelier to do than slightly
        fewer, so next comes the nearness to one term more than failed, and of two, the larger.
        """
        likeliest_terms = len(self.failed.orbit_fields) + 1

        def order(spec: Spec) -> tuple[bool, int, int]:
            terms = len(spec.orbit_fields)
            return spec.model != self.failed.model, abs(terms - likeliest_terms), -terms

        # A spec whose epoch travels outside is no stand-in for one that states it.
        may_lack_epoch = self.failed.time.epoch_is_outside
        specs = [s for s in builtin_specs() if may_lack_epoch or not s.time.epoch_is_outside]
        return sorted((spec for spec in specs if spec != self.failed), key=order)

    def _has_same_purpose(self, spec: Spec) -> bool:
        """A set for its own fit window is no stand-in for one that predicts for weeks."""
        return MODELS[spec.model].predicts == MODELS[self.failed.model].predicts

    def _similar_specs(self) -> list[Spec]:
        """Those of the same purpose that name their satellite, or not, as the failed one does."""
        return [
            spec
            for spec in self._other_specs()
            if spec.by_channel == self.failed.by_channel and self._has_same_purpose(spec)
        ]

    def _signal_specs(self) -> list[Spec]:
        """The main message of each GNSS."""
        return [spec for spec in self._other_specs() if spec.by_channel and not spec.fallback]

    def _carries(self, spec: Spec, satellite: str, window: float | None = None) -> bool:
        """Whether a spec holds the orbit in windows of `window` seconds, spread over the input."""
        times = self.orbits[satellite].times
        quick = replace(self.options, clock=False, quantiser="round")
        try:
            schedule = schedule_for(spec, window, window)
            windows = int(times[-1] - times[0]) // schedule.update
            stride = max(windows // _TRIED_WINDOWS, 1)
            spread = replace(schedule, update=stride * schedule.update)
            with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
                sets = fit_sets(spec, spread, quick, self.orbits.select(satellite), silent)
        except NavmsgError:
            return False
        if not sets:
            return False
        refused = len(sets.refusals)
        return refused / (len(sets) + refused) < _TOLERATED_REFUSALS


def _gravity_constants(spec: Spec) -> str:
    """The spec's values of the constants that its model would change for a simpler field."""
    model = model_of(spec)
    assert isinstance(model, ShortArcModel)  # no other can have a simpler field
    names = sorted(set().union(*model.simpler_constants()))
    return ", ".join(f"{name} = {spec.constants[name]:g}" for name in names)
