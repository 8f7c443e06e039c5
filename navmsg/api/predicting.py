"""The public predict and read_attitude."""

from navmsg.provider.attitude import read_attitude as read_attitude
from navmsg.provider.uploads import predict as predict
