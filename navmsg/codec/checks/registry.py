"""The declared checks by name: the `CHECK` of each file in this folder."""

from navmsg.codec.checks.declaration import Check
from navmsg.codec.declarations import declared_in

CHECKS = {check.name: check for check in declared_in("navmsg.codec.checks", Check)}
