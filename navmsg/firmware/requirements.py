"""The numbered requirements on a receiver, which the interface document and the kit share.

A number means the same for every spec and in every release, so a new requirement takes a new one.
"""

from typing import NamedTuple


class Requirement(NamedTuple):
    number: str
    key: str
    """Its name in cases, vectors and reports."""
    section: str
    """The part of the interface document that gives its details."""
    title: str
    shall: str


def _section(section: str, *rows: tuple[int, str, str, str]) -> list[Requirement]:
    return [
        Requirement(f"R{number}", key, section, title, f"The receiver shall {duty}.")
        for number, key, title, duty in rows
    ]


_CONVENTIONS = _section(
    "conventions",
    (
        101,
        "scaling",
        "Integers scale to the right values",
        "take a field's value as raw · LSB + offset in its unit, right to a thousandth of the LSB",
    ),
    (
        102,
        "rounding",
        "Values round to the nearest integer, ties away from zero",
        "turn a value into the nearest raw integer, with ties away from zero",
    ),
    (
        103,
        "ranges",
        "Values out of range are refused",
        "refuse a number that its field cannot hold, however large, and neither wrap nor clip it",
    ),
)
_MESSAGES = _section(
    "messages",
    (
        201,
        "unpack",
        "Frames unpack to the right integers",
        "read every field from the bits of its table, at its full width and with its sign",
    ),
    (
        202,
        "pack",
        "Integers pack to the right frames",
        "write every field, constant and check of a frame to the bits of its table",
    ),
    (
        203,
        "pages",
        "Pages tell the messages of one type apart",
        "take a frame for a message only if it has one of that message's pages",
    ),
)
_RECEIVING = _section(
    "receiving",
    (
        301,
        "checks",
        "Damaged and truncated frames are rejected",
        "reject a frame that is cut short, or in which any bit of a check does not hold",
    ),
    (
        302,
        "constants",
        "Frames with a wrong constant are rejected",
        "reject a frame in which any bit of a constant is wrong, even if its checks hold",
    ),
    (
        303,
        "synchronisation",
        "Frames are found at any offset and polarity, and after damage",
        "find every good frame of a stream, wherever one may start and whatever stands before it",
    ),
    (
        304,
        "polarity",
        "The polarity may change from frame to frame",
        "try both polarities for each frame, whichever the frame before it had",
    ),
)
_SETS = _section(
    "sets",
    (
        401,
        "assembly",
        "Sets never mix issues of data",
        "join only frames that agree in every bit of every field that they share",
    ),
    (
        402,
        "order",
        "Frames come in any order, and serve one set only",
        "join frames in any order that is allowed, hold the newest of each message, and use them"
        " up when their set is complete",
    ),
    (
        403,
        "kinds",
        "Each kind of set is assembled on its own, also from shared frames",
        "assemble each place of each kind of set on its own, from every frame that feeds it",
    ),
    (
        404,
        "subjects",
        "Sets never mix the satellites that they are about",
        "never join frames that are about different satellites",
    ),
    (
        405,
        "following",
        "A frame that follows another joins only that one",
        "join a following frame only to the frame that it follows, and only if it is in time",
    ),
    (
        406,
        "dummies",
        "Dummies and filler make no set",
        "make no set of frames that have all the raw integers of a dummy, and drop no other",
    ),
    (
        407,
        "splitting",
        "Fields that span several messages are joined",
        "join the pieces of a field before it applies the sign and the scale",
    ),
)
_TIME = _section(
    "time",
    (
        501,
        "rollover",
        "Times hold across the ends of weeks",
        "find the reference time in any week, and count t across the ends of days and weeks and"
        " the rollover of their numbers",
    ),
    (
        502,
        "resolution",
        "Times keep their fractions of a second",
        "keep enough digits of the time of use for the position to hold, at any time of the week",
    ),
    (
        503,
        "validity",
        "Sets are not used when unhealthy or outside their span",
        "use a set throughout its span, both ends included, and at no other time",
    ),
    (
        504,
        "health",
        "Each bit of the health counts as the spec says",
        "refuse a set if any bit of its health that counts is set, and ignore the other bits",
    ),
    (
        505,
        "clock",
        "The clock follows its polynomial, and its absence is told",
        "give the clock by its polynomial to 1 ps, or tell that there is none, and give the"
        " relativistic term apart from it",
    ),
)
_ALGORITHM = _section(
    "algorithm",
    (
        601,
        "position",
        "Position and velocity follow the user algorithm",
        "give position and velocity by the user algorithm, to 1 mm and 0.01 mm/s",
    ),
    (
        602,
        "orbits",
        "The user algorithm holds for every orbit",
        "keep that accuracy in every quadrant, and for any inclination and eccentricity that the"
        " fields hold",
    ),
    (
        603,
        "terms",
        "Every parameter counts, with its sign",
        "apply every parameter of the user algorithm to both position and velocity",
    ),
)
_MEANINGS = _section(
    "meanings",
    (
        701,
        "clock-set",
        "A clock set serves only its own satellite, within its span",
        "use a clock set only for its own satellite, within its span and while it is healthy",
    ),
    (
        702,
        "ionosphere",
        "The ionospheric delay follows Klobuchar's model",
        "give the ionospheric delay to 1 mm for any place, time and direction above the horizon",
    ),
    (
        703,
        "utc",
        "UTC is right, also across a leap second",
        "give the offset from UTC to 1 ps, before, during and after a leap second",
    ),
    (
        704,
        "time-offset",
        "Offsets to other time systems follow their polynomials",
        "give the offset to another time system by its polynomial, to 1 ps",
    ),
    (
        705,
        "almanac",
        "Almanacs give position, velocity and clock",
        "give position, velocity and clock from an almanac while it may be used, and only then",
    ),
    (
        706,
        "group-delay",
        "Each signal has its group delay",
        "give each signal's group delay to 1 ps, or tell that it is not available",
    ),
    (
        707,
        "accuracy",
        "Accuracy indices give their metres",
        "give the metres of an accuracy index, or tell that it predicts none",
    ),
)
_CHANNEL = _section(
    "channel",
    (801, "coding", "Blocks encode to the right symbols", "encode bits to the code's symbols"),
    (
        802,
        "correction",
        "Blocks decode, and wrong symbols are corrected",
        "decode symbols to the most likely bits",
    ),
    (803, "soft-decision", "Soft symbols count by their size", "weigh a soft symbol by its size"),
)

NUMBERED: dict[str, Requirement] = {
    requirement.key: requirement
    for section in (
        _CONVENTIONS,
        _MESSAGES,
        _RECEIVING,
        _SETS,
        _TIME,
        _ALGORITHM,
        _MEANINGS,
        _CHANNEL,
    )
    for requirement in section
}
"""By key, in the order of their numbers."""
