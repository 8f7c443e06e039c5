"""A GPS constellation in closed form, and its tracks from half an hour before START."""

import numpy as np

from tests.closed_forms import gps_constellation

GPS = gps_constellation()
GPS_TRACKS = {name: orbit.track(np.arange(-1800.0, 9001, 300)) for name, orbit in GPS.items()}
