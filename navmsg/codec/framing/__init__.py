"""From bits to good frames: finding them in a stream, checking them and unpacking them."""

from navmsg.codec.counts import DecodeCounts as DecodeCounts
