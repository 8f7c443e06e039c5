"""The public determine_orbit."""

from navmsg.determination.arcs import determine_orbit as determine_orbit
