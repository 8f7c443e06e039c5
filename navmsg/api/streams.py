"""The public encode, decode."""

from navmsg.formats.messages.plain_stream import decode as decode
from navmsg.formats.messages.plain_stream import encode as encode
