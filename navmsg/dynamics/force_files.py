"""The models of forces that a user brings. This module loads no compiler."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from navmsg.dynamics.gravity_model import GravityModel
from navmsg.dynamics.ocean_tides import OceanTides
from navmsg.dynamics.space_weather import SolarActivity, SpaceWeather
from navmsg.errors import advice


@dataclass(frozen=True)
class ForceFiles:
    """Where one is None, there are no ocean tides, the field is EGM2008, or the Sun is moderate."""

    tides: OceanTides | None = None
    gravity: GravityModel | None = None
    space_weather: SpaceWeather | None = None

    def activity(self, time: int, default: SolarActivity | None = None) -> SolarActivity:
        """As known at a GPS time in nanoseconds."""
        if self.space_weather:
            return _known_at(self.space_weather, time)
        return default or SolarActivity()

    def models(self) -> list[str]:
        """The gravity field, the ocean tides and the solar activity, each in a few words."""
        weather = self.space_weather
        return [
            f"the gravity field of {_name(self.gravity)}" if self.gravity else "EGM2008",
            f"the ocean tides of {_name(self.tides)}" if self.tides else "no ocean tides",
            f"the space weather of {_name(weather)}" if weather else "a fixed solar activity",
        ]

    def notes(self) -> list[str]:
        """For a report on predictions: the models, and what it costs to have no ocean tides."""
        models = f"forces: {', '.join(self.models())}"
        return [models] if self.tides else [models, without_tides()]


@lru_cache(maxsize=4)  # a fit asks for each of its partials
def _known_at(weather: SpaceWeather, time: int) -> SolarActivity:
    return weather.known_at(time)


def _name(model: OceanTides | GravityModel | SpaceWeather) -> str:
    return Path(model.source).name


def without_tides() -> str:
    """What it costs to have no ocean tides, as docs/forces.md measures it."""
    return (
        "no ocean tides: an hour ahead, a real orbit at 800 to 1400 km is then off by 7 to 13 cm of"
        " SISRE, three to five times as much as with them"
    ) + advice("--tides", "give FES2004 with --tides", library="give FES2004 with tides=")


BUILT_IN = ForceFiles()
