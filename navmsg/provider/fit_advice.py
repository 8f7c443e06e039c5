"""What to tell a user whose orbits a spec cannot carry. Other specs are found by trying them."""

import warnings
from dataclasses import dataclass, replace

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
from navmsg.models.registry import MODELS
from navmsg.progress import silent

_TRIED_WINDOWS = 24


@dataclass(frozen=True)
class Adviser:
    """It knows the fit that failed."""

    failed: Spec
    schedule: Schedule
    options: FitOptions
    orbits: Orbits

    def about(self, satellite: str) -> str:
        """The likely cause, if one shows, and what will work instead."""
        remedy = self._remedy(satellite)
        if has_simpler_field(self.failed, self.schedule, self.orbits[satellite]):
            degree = self.failed.constants["gravity_degree"]
            return (
                f"the orbit has a simpler gravity field than {self.failed.name} integrates"
                f" (degree {degree:g}); {remedy}"
            )
        return remedy

    def _remedy(self, satellite: str) -> str:
        for spec in self._similar_specs():
            if self._carries(spec, satellite, self.schedule.window / SECOND):
                return f"{spec.name} will do"
        for spec in self._signal_specs():
            if satellite.startswith(spec.system) and self._carries(spec, satellite):
                return f"{spec.name} will do"
        remedy = f"no built-in spec will do for {satellite}: see navmsg design"
        if len(self.orbits) > 1:
            remedy += advice(
                "--sat",
                "or leave it out with --sat",
                library="or leave it out with satellites= (--sat on the command line)",
            )
        return remedy + self._other_system(satellite)

    def _other_system(self, satellite: str) -> str:
        """The end of a message that names another system of the input, and a spec for it."""
        signals = [spec for spec in self._signal_specs() if not satellite.startswith(spec.system)]
        trials = [(self.failed, spec.system, self.schedule.window / SECOND) for spec in signals]
        for spec, system, window in [*trials, *((spec, spec.system, None) for spec in signals)]:
            first = next((name for name in self.orbits if name.startswith(system)), None)
            if first and self._carries(spec, first, window):
                return advice(
                    "--sat",
                    f"with --sat {system}, {spec.name} will do",
                    library=f"with satellites={system!r}, {spec.name} will do",
                )
        return ""

    def _others(self) -> list[Spec]:
        """The built-in specs, those of the same model first, and then by number of terms."""
        # Slightly more terms than the spec that failed are likelier to do than slightly fewer.
        terms = len(self.failed.orbit_fields) + 1.1
        return sorted(
            (spec for spec in builtin_specs() if spec != self.failed),
            key=lambda spec: (spec.model != self.failed.model, abs(len(spec.orbit_fields) - terms)),
        )

    def _similar_specs(self) -> list[Spec]:
        predicts = MODELS[self.failed.model].predicts
        return [
            spec
            for spec in self._others()
            if spec.by_channel == self.failed.by_channel and MODELS[spec.model].predicts == predicts
        ]

    def _signal_specs(self) -> list[Spec]:
        """The main message of each GNSS."""
        return [spec for spec in self._others() if spec.by_channel and not spec.fallback]

    def _carries(self, spec: Spec, satellite: str, window: float | None = None) -> bool:
        """Whether a spec holds the orbit in windows of `window` seconds, spread over the input."""
        times = self.orbits[satellite].times
        quick = replace(self.options, clock=False, quantiser="round")
        try:
            schedule = schedule_for(spec, window, window)
            stride = max(int(times[-1] - times[0]) // schedule.update // _TRIED_WINDOWS, 1)
            spread = replace(schedule, update=stride * schedule.update)
            with warnings.catch_warnings(action="ignore", category=NavmsgWarning):
                sets = fit_sets(spec, spread, quick, self.orbits.select(satellite), silent)
        except NavmsgError:
            return False
        # One window in ten may hold a thrust or the like, which no spec would carry.
        return len(sets) > 9 * len(sets.refusals)
