"""The frame, time scale and point to which a spec's positions and clocks refer."""

from dataclasses import replace

from navmsg.codec.gnss.signals import SIGNALS
from navmsg.codec.spec_data import DocumentNotes, SpecData

_ANTENNA = "The phase centre of the satellite's transmitting antenna"
_OF_SYSTEMS = {
    "G": DocumentNotes(frame="WGS 84", time_scale="GPS time", phase_centre=_ANTENNA),
    "J": DocumentNotes(frame="JGS", time_scale="QZSS time", phase_centre=_ANTENNA),
    "E": DocumentNotes(frame="GTRF", time_scale="Galileo System Time", phase_centre=_ANTENNA),
    "C": DocumentNotes(frame="BDCS", time_scale="BeiDou time", phase_centre=_ANTENNA),
    "R": DocumentNotes(frame="PZ-90", time_scale="GLONASS time"),
}


def references_of(spec: SpecData) -> DocumentNotes:
    """As the spec states them, or else as its GNSS has them. Empty where neither tells."""
    stated = spec.document
    if spec.name not in SIGNALS or spec.system not in _OF_SYSTEMS:
        return stated
    known = _OF_SYSTEMS[spec.system]
    return replace(
        stated,
        frame=stated.frame or known.frame,
        time_scale=stated.time_scale or known.time_scale,
        phase_centre=stated.phase_centre or known.phase_centre,
    )
