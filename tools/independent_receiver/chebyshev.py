"""A Chebyshev series in each coordinate."""

from .document import Document
from .vectors import State, Values, dot


def chebyshev(document: Document, p: Values, t: float) -> State:
    s = 2 * t / p["validity"]
    values, slopes = [1.0, s], [0.0, 1.0]
    for n in range(2, 11):
        values.append(2 * s * values[n - 1] - values[n - 2])
        slopes.append(2 * values[n - 1] + 2 * s * slopes[n - 1] - slopes[n - 2])
    series = [[p[f"{axis}{n}"] for n in range(len(values))] for axis in "xyz"]
    return [dot(c, values) for c in series], [2 / p["validity"] * dot(c, slopes) for c in series]
