"""The declared kinds of set by name: every SetKind in a file of this folder."""

from navmsg.codec.declarations import declared_in
from navmsg.codec.kinds.declaration import SetKind

KINDS = {kind.name: kind for kind in declared_in("navmsg.codec.kinds", SetKind)}
