"""User algorithms: from parameters to position, velocity and clock."""

from navmsg.models.base import Model
from navmsg.models.dynamic import Dynamic
from navmsg.models.equinoctial import Equinoctial
from navmsg.models.kepler import Cnav, Kepler
from navmsg.models.long_term import LongTerm

MODELS: dict[str, type[Model]] = {
    "kepler": Kepler,
    "cnav": Cnav,
    "equinoctial": Equinoctial,
    "dynamic": Dynamic,
    "longterm": LongTerm,
}
