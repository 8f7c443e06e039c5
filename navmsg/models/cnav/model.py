"""IS-GPS-200, Table 30-II."""

from navmsg.models.kepler.model import Kepler


class Cnav(Kepler):
    cnav_rates = True
    basic_spec = None


MODEL = Cnav
