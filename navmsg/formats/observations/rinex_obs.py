"""The former place of `navmsg.determination.rinex`, which tools/readers.py still imports."""

from navmsg.determination.rinex import read_observations as read_observations
