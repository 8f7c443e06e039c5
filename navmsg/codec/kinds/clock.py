"""A satellite's clock, sent apart from its orbit and more often."""

from navmsg.codec.kinds.declaration import SetKind, each
from navmsg.codec.vocabulary import ABOUT_TRANSMITTER, CLOCK

CLOCK_PARAMETERS = ("af0", "af1", "af2", "has_clock", "clock_time")
"""What an ephemeris may not carry if the clock is a set of its own."""

FINAL_ACCURACY_INDEX = "final_accuracy_index"
"""That at the end of a clock's validity. Its `accuracy_index` then holds at the start."""

SATELLITE_CLOCK = SetKind(
    name=CLOCK,
    meaning=CLOCK,
    title="clock",
    parameters={FINAL_ACCURACY_INDEX: "1"},  # any set may carry af0, af1 and af2
    required=each("af0"),
    c_tag="CLOCK",
    about=ABOUT_TRANSMITTER,
)
