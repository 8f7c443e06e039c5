"""From good frames to parameter sets: joined, dated, screened and each delivered once."""

from navmsg.codec.assembly.frames import Channel as Channel
