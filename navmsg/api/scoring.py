"""The public roundtrip, compare."""

from navmsg.accuracy.comparison import compare as compare
from navmsg.scoring.round_trip import roundtrip as roundtrip
