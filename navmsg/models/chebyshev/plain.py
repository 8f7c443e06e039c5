"""The user algorithm of the `chebyshev` model, line by line.

Its definition is the interface document (`navmsg icd --spec leo-chebyshev`), whose four steps are
numbered here as there.
"""

import numpy as np

from navmsg.models.plain_math import Note, Numbers, State, ignore

_HIGHEST_DEGREE = 13


def state(values: Numbers, constants: Numbers, t: float, note: Note = ignore) -> State:
    """Earth-fixed, `t` seconds after the reference time, which is the middle of the window."""
    # 1. The valid span becomes -1 to 1.
    V = values["validity"]
    s = 2 * t / V

    # 2. The polynomials, and 3. their derivatives by s.
    T = [1.0, s]
    dT_ds = [0.0, 1.0]
    for n in range(2, _HIGHEST_DEGREE + 1):
        T.append(2 * s * T[n - 1] - T[n - 2])
        dT_ds.append(2 * T[n - 1] + 2 * s * dT_ds[n - 1] - dT_ds[n - 2])

    # 4. The sums. A coefficient that the spec does not carry is zero.
    r, v = np.zeros(3), np.zeros(3)
    for n in range(_HIGHEST_DEGREE + 1):
        c = np.array([values.get(f"{axis}{n}", 0.0) for axis in "xyz"])
        r += c * T[n]
        v += c * dT_ds[n] * 2 / V
    note({"s": s, "T[2], T[3], T[4]": np.array(T[2:5])})
    note({"T′[2], T′[3], T′[4]": np.array(dT_ds[2:5])})
    return State(r, v)


TRACED = state
