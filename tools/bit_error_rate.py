"""The bit error rate of the K = 7, rate 1/2 code in white noise, against its union bound."""

import math
import sys

import numpy as np
from scipy.optimize import brentq
from scipy.stats import binom, norm

from navmsg.codec.channel.code import CONTINUOUS, ChannelCode
from navmsg.codec.channel.encoding import convolve
from navmsg.codec.channel.symbols import HARD, SOFT, levels_of
from navmsg.codec.channel.viterbi import viterbi
from tools.doc_tables import print_header, print_row

CODE = ChannelCode(7, (0o171, 0o133), (False, False), CONTINUOUS)
RATE = 1 / 2
# The wrong bits of all error paths, by their distance: Odenwalder 1970; Conan 1984.
SPECTRUM = {10: 36, 12: 211, 14: 1404, 16: 11633, 18: 77433, 20: 502690, 22: 3322763}
POINTS_DB = {SOFT: (3.0, 3.5, 4.0), HARD: (5.5, 6.0)}  # where the bound is tight
TOLERANCE_DB = 0.3
ERRORS = 500  # counted at each point; they come in bursts of about five
_AMPLITUDE = 32  # of a soft symbol, which leaves room in a byte for the noise
_PIECE_BITS = 100_000
_EDGE_BITS = 100  # of a piece, which are not counted


def union_bound(form: str, eb_n0_db: float) -> float:
    """Viterbi 1971. Between two paths at an even distance, hard symbols can tie."""
    es_n0 = RATE * 10 ** (eb_n0_db / 10)
    wrong_symbol = norm.sf(math.sqrt(2 * es_n0))

    def wrong_path(distance: int) -> float:
        if form == SOFT:
            return float(norm.sf(math.sqrt(2 * distance * es_n0)))
        wrong_symbols = binom(distance, wrong_symbol)
        return float(wrong_symbols.sf(distance // 2) + wrong_symbols.pmf(distance // 2) / 2)

    return sum(bits * wrong_path(distance) for distance, bits in SPECTRUM.items())


def measure(form: str, eb_n0_db: float, least_errors: int = ERRORS) -> tuple[int, int]:
    """The wrong bits, and all bits, of BPSK with known timing and phase."""
    rng = np.random.default_rng(1)
    sigma = math.sqrt(1 / (2 * RATE * 10 ** (eb_n0_db / 10)))
    errors = total = 0
    while errors < least_errors:
        bits = rng.integers(0, 2, _PIECE_BITS, np.uint8)
        noisy = rng.normal(levels_of(convolve(CODE, bits)), sigma)
        if form == SOFT:
            received = np.clip(np.round(_AMPLITUDE * noisy), -127, 127)
        else:
            received = np.sign(noisy)
        decoded, _ = viterbi(CODE, received.astype(np.int32))
        is_wrong = (decoded != bits)[_EDGE_BITS:-_EDGE_BITS]
        errors += int(is_wrong.sum())
        total += len(is_wrong)
    return errors, total


def distance_db(form: str, eb_n0_db: float, error_rate: float) -> float:
    """Eb/N0 less that at which the bound has this error rate. Negative is below the bound."""
    return eb_n0_db - float(brentq(lambda db: math.log(union_bound(form, db) / error_rate), -5, 12))


def main() -> int:
    print_header("Symbols", "Eb/N0 (dB)", "Million bits", "Error rate", "Bound", "Distance (dB)")
    distances = []
    for form, points in POINTS_DB.items():
        for eb_n0_db in points:
            errors, bits = measure(form, eb_n0_db)
            distances.append(distance_db(form, eb_n0_db, errors / bits))
            rates = f"{errors / bits:.1e}", f"{union_bound(form, eb_n0_db):.1e}"
            print_row(form, eb_n0_db, f"{bits / 1e6:.0f}", *rates, f"{distances[-1]:+.2f}")
    return 0 if max(map(abs, distances)) <= TOLERANCE_DB else 1


if __name__ == "__main__":
    sys.exit(main())
