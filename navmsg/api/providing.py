"""The public fit."""

from navmsg.provider.orbits_to_sets import fit as fit
