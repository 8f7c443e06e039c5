"""From a RINEX file to the table of observations, and back."""

from navmsg.determination.observations import FREQUENCIES, Observations, wavelength
from navmsg.determination.signal_choice import combine_signals
from navmsg.errors import NavmsgError, count, warn
from navmsg.files.io import PathLike
from navmsg.formats.observations.rinex_obs_reader import read_trackings
from navmsg.formats.observations.rinex_obs_writer import Measurement, format_measurements


def read_observations(path: PathLike) -> Observations:
    """Code and carrier in metres. Two frequencies are combined so that the ionosphere cancels.

    Each satellite has its own choice of bands and types. Damaged records, and the end of a file
    that is cut short, are left out with a warning.
    """
    trackings, of_other_systems = read_trackings(path, FREQUENCIES)
    if not trackings:
        raise NavmsgError(f"{path}: no observations of GPS, Galileo, BeiDou or QZSS")
    observations, unusable = combine_signals(trackings, str(path))
    for cause, number in (of_other_systems + unusable).items():
        warn(f"{path}: {count(number, 'observation')} {cause} left out")
    return observations


def format_observations(observations: Observations, marker: str) -> str:
    """RINEX 3.04 text of observations that have one band for each system."""
    bands = {name[0]: next(iter(factors)) for name, factors in observations.bands.items()}
    measurements = [
        Measurement(
            time=observations.times[row],
            satellite=observations.satellites[row],
            code=observations.code[row],
            cycles=observations.carrier[row] / wavelength(system, bands[system]),
            lost_lock=observations.lost_lock[row],
            strength=observations.strength[row],
        )
        for row, system in enumerate(observations.systems)
    ]
    return format_measurements(measurements, bands, marker)
