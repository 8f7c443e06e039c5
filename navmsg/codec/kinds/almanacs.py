"""Coarse orbits of other satellites, by which a receiver finds them."""

from navmsg.codec.kinds.declaration import SetKind, each
from navmsg.codec.vocabulary import ABOUT_SATELLITE

ALMANAC = SetKind(
    name="almanac",
    meaning="almanac",
    title="almanac",
    parameters={
        "sqrt_a": "sqrt(m)",
        "a": "m",
        "e": "1",
        "i0": "rad",
        "node0": "rad",
        "node_dot": "rad/s",
        "perigee": "rad",
        "m0": "rad",
    },
    required=(("sqrt_a", "a"), *each("node0", "m0")),
    c_tag="ALMANAC",
    about=ABOUT_SATELLITE,
)

LEO_ALMANAC = SetKind(
    name="leo_almanac",
    meaning="leo_almanac",
    title="LEO almanac",
    parameters={
        "a": "m",
        "ex": "1",
        "ey": "1",
        "i0": "rad",
        "node0": "rad",
        "u0": "rad",
        "delta_n": "rad/s",
        "n_dot": "rad/s^2",
    },
    required=each("a", "node0", "u0"),
    c_tag="LEO_ALMANAC",
    about=ABOUT_SATELLITE,
)
