"""The public read_orbits, write_orbits."""

from navmsg.formats.orbits.registry import read_orbits as read_orbits
from navmsg.formats.orbits.registry import write_orbits as write_orbits
