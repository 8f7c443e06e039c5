"""The GNSS signals that receivers' logs and RINEX hold, and the spec that decodes each."""

from typing import NamedTuple

from navmsg.codec.gnss.full_specs import with_full_specs
from navmsg.codec.gnss.signals import BEIDOU_GEO_NUMBERS

GPS, QZSS, GALILEO, BEIDOU, GLONASS = "G", "J", "E", "C", "R"
LNAV, CNAV, INAV, FNAV = "LNAV", "CNAV", "INAV", "FNAV"
D1, D2, CNV2, FDMA = "D1", "D2", "CNV2", "FDMA"
QZSS_PRN_OFFSET = 192  # J01 has PRN 193

# Which signal carried an I/NAV page, as the bits of RINEX's "data sources".
SOURCE_UNKNOWN = 0
SOURCE_E1B = 0b001
SOURCE_E5B = 0b100


class Signal(NamedTuple):
    spec: str
    system: str  # the letter of its satellites
    message: str  # as RINEX 4 names it
    frame_bits: int  # of a subframe, message or page, without any sync pattern of Galileo's
    prn_offset: int = 0  # the PRN less the satellite's number


GPS_LNAV = Signal("gps-lnav", GPS, LNAV, 300)
GPS_CNAV = Signal("gps-cnav", GPS, CNAV, 300)
QZSS_LNAV = Signal("qzss-lnav", QZSS, LNAV, 300, QZSS_PRN_OFFSET)
QZSS_CNAV = Signal("qzss-cnav", QZSS, CNAV, 300, QZSS_PRN_OFFSET)
GALILEO_INAV = Signal("galileo-inav", GALILEO, INAV, 240)
GALILEO_FNAV = Signal("galileo-fnav", GALILEO, FNAV, 244)
BEIDOU_D1 = Signal("beidou-d1", BEIDOU, D1, 300)
BEIDOU_D2 = Signal("beidou-d2", BEIDOU, D2, 300)
BEIDOU_CNAV2 = Signal("beidou-cnav2", BEIDOU, CNV2, 288)
GLONASS_FDMA = Signal("glonass-fdma", GLONASS, FDMA, 85)

BEIDOU_NUMBERS = range(1, 64)
GLONASS_SLOTS = range(1, 32)
FREQUENCY_NUMBERS = range(-7, 14)

SIGNALS = (
    *(GPS_LNAV, GPS_CNAV, QZSS_LNAV, QZSS_CNAV, GALILEO_INAV, GALILEO_FNAV),
    *(BEIDOU_D1, BEIDOU_D2, BEIDOU_CNAV2, GLONASS_FDMA),
)
BY_SPEC = with_full_specs({signal.spec: signal for signal in SIGNALS})
BY_SYSTEM_AND_MESSAGE = {(signal.system, signal.message): signal for signal in SIGNALS}


def beidou_legacy_signal(number: int) -> Signal:
    """The geostationary satellites send D2, and the others D1."""
    return BEIDOU_D2 if number in BEIDOU_GEO_NUMBERS else BEIDOU_D1
