"""The error-detecting codes that a field may hold. Each is one file that declares its `CHECK`."""

from navmsg.codec.checks.crc24q import crc24q
from navmsg.codec.checks.gps_parity import GPS_PARITY_MASKS, GPS_PARITY_SUMS, gps_parity
from navmsg.codec.checks.registry import CHECKS

__all__ = ["CHECKS", "GPS_PARITY_MASKS", "GPS_PARITY_SUMS", "crc24q", "gps_parity"]
