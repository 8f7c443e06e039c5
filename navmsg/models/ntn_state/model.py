"""An Earth-fixed state, integrated with J2.

3GPP TS 38.331 leaves the propagator to the terminal. This one is that of GLONASS, without Sun and
Moon. The passes of 3GPP's conformance tests (TR 38.905) were made with the same forces.
"""

from collections.abc import Mapping
from typing import ClassVar

from navmsg.models.base import STATE_UNITS
from navmsg.models.glonass.model import Glonass
from navmsg.models.short_arc import ShortArcModel


class NtnState(Glonass):
    units: ClassVar[Mapping[str, str]] = STATE_UNITS
    clock_has_relativity = False
    turning_vectors = ShortArcModel.turning_vectors
    basic_spec = "ntn-state"


MODEL = NtnState
