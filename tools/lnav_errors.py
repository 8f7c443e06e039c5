"""How often GPS LNAV's word parity lets a wrong set through, with and without screening."""

import numpy as np

import navmsg
from navmsg.codec.building import build_set, raw_of_values
from navmsg.geo.time import SECOND, WEEK

ISSUES = 6000
COPIES = 6  # of each issue
BURSTS_PER_COPY = 0.5
BURST_BITS = 50
_ORBIT = {"sqrt_a": 5153.6, "e": 0.01, "i0": 0.96, "node_dot": -8e-9, "crs": -50.0, "af0": -1e-4}
_START = 2300 * WEEK
_UPDATE = 7200 * SECOND
_FRAME = 30 * SECOND
_TOES = 10 * WEEK // _UPDATE  # ten weeks, over and over with new angles
_IODES = 240  # higher ones mark longer fit intervals


def _copies(spec: navmsg.Spec, issue: int, rng: np.random.Generator) -> list[navmsg.ParameterSet]:
    toe = _START + issue % _TOES * _UPDATE
    angles = dict(zip(("m0", "node0", "perigee"), rng.uniform(-3, 3, 3), strict=True))
    times = dict.fromkeys(("toe", "toc"), toe % WEEK / SECOND)
    raw = raw_of_values(spec, _ORBIT | angles | times | {"iode": issue % _IODES})
    return [build_set(spec, raw, "G05", toe - _UPDATE // 2 + k * _FRAME) for k in range(COPIES)]


def _with_bursts(stream: bytes, rng: np.random.Generator) -> bytes:
    bits = np.unpackbits(np.frombuffer(stream, np.uint8))
    for start in rng.integers(len(bits) - BURST_BITS, size=int(BURSTS_PER_COPY * ISSUES * COPIES)):
        bits[start : start + BURST_BITS] = rng.integers(2, size=BURST_BITS)
    return np.packbits(bits).tobytes()


def _content(ephemeris: navmsg.ParameterSet) -> tuple[int, ...]:
    return tuple(ephemeris.raw[name] for name in ephemeris.layout.steady_fields)


def main() -> None:
    spec = navmsg.load_spec("gps-lnav")
    rng = np.random.default_rng(0)
    sent = [ephemeris for issue in range(ISSUES) for ephemeris in _copies(spec, issue, rng)]
    stream = _with_bursts(spec.encode(sent), rng)
    right = set(map(_content, sent))
    print("| Screening | Copies decoded | Wrong sets delivered | Right sets missed |")
    print("|---|---|---|---|")
    for label, confirm, plausible in (
        ("none", False, False),
        ("`--plausible`", False, True),
        ("`--confirm`", True, False),
    ):
        decoded = spec.decode(stream, near=_START, confirm=confirm, plausible=plausible)
        found = set(map(_content, decoded))
        counts = decoded.counts
        held_back = counts.unconfirmed_sets + counts.implausible_sets
        copies = counts.sets + counts.repeated_sets + held_back
        print(f"| {label} | {copies} | {len(found - right)} | {len(right - found)} of {ISSUES} |")


if __name__ == "__main__":
    main()
