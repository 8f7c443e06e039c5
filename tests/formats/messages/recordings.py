"""What the tests of message files share."""

from functools import cache

import navmsg
from navmsg.geo.time import parse_time

TOE = parse_time("2023-01-04T12:00")
read_cached = cache(navmsg.read_sets)
