"""Ocean tides in the format of the IERS's fes2004_Cnm-Snm.dat.

A row has a Doodson number, the wave's name, degree, order, and ΔC⁺, ΔS⁺, ΔC⁻ and ΔS⁻. A bad row is
an error: a model that lacks a term is another model.
"""

import re

import numpy as np

from navmsg.dynamics.ocean_tides import TIDE_DEGREE, OceanTides
from navmsg.errors import NavmsgError, naming, warn
from navmsg.files.io import PathLike, read_text
from navmsg.formats.earth.fortran import degree_and_order, number

_DOODSON = re.compile(r"[0-9XE]{2,3}[.,][0-9XE]{3}")
_UNIT = re.compile(r"unit\w*\s*[=:]?\s*(?:10\s*(?:\^|\*\*)|1(?:\.0*)?[ed])\s*[({]?(-\d\d?)\b", re.I)
_USUAL_UNIT = 1e-11
_CELLS = 8
_MOST_WAVES = 500
_N2, _M2, _S2 = "245.655", "255.555", "273.555"  # in the order of the files
_M2_SIZES = (2e-10, 2e-9)  # the largest coefficient of M2; FES2004 has 6e-10
_LARGEST = 1e-8  # of any coefficient

_Rows = dict[tuple[str, int, int], list[float]]  # by wave, degree and order


def read_tides(path: PathLike) -> OceanTides:
    """To degree TIDE_DEGREE. Degrees 0 and 1 do not move an orbit about the centre of mass."""
    lines = read_text(path).split("\n")
    with naming(path):
        first_row = next((k for k, line in enumerate(lines) if _is_row(line)), None)
        if first_row is None:
            raise NavmsgError(
                "this is no ocean-tide file of the IERS: no line starts with a Doodson number, as"
                " in '255.555 M2 2 2' and four coefficients"
            )
        unit = _unit(path, "\n".join(lines[:first_row]))
        tides = _as_tides(str(path), _rows(lines, first_row, unit))
        _check_main_wave(tides)
    return tides


def _is_row(line: str) -> bool:
    cells = line.split()
    return bool(cells and _DOODSON.fullmatch(cells[0]))


def _unit(path: PathLike, header: str) -> float:
    if stated := _UNIT.search(header):
        return 10.0 ** int(stated[1])
    warn(f"{path}: the header names no unit, as in 'unit = 10^-11'; that one is assumed")
    return _USUAL_UNIT


def _rows(lines: list[str], first_row: int, unit: float) -> _Rows:
    rows: _Rows = {}
    for line_number, line in enumerate(lines[first_row:], start=first_row + 1):
        cells = line.split()
        if not cells or cells[0].startswith("#"):
            continue
        try:
            if len(cells) != _CELLS or not _DOODSON.fullmatch(cells[0]):
                raise NavmsgError(
                    "expected a Doodson number, a name, degree, order, and DelC+, DelS+, DelC- and"
                    " DelS-; a file of amplitudes and phases of the tide's height will not do"
                )
            doodson, _, degree, order, *coefficients = cells
            n, m = degree_and_order(degree, order)
            if not 2 <= n <= TIDE_DEGREE:
                continue
            key = doodson.replace(",", ".").zfill(7), n, m
            values = [unit * number(cell) for cell in coefficients]
            if max(map(abs, values)) > _LARGEST:
                raise NavmsgError(f"in units of {unit:g}, this is too large for an ocean tide")
            if rows.setdefault(key, values) != values:
                raise NavmsgError(f"wave {doodson} has degree {n} and order {m} twice")
        except NavmsgError as error:
            raise NavmsgError(f"line {line_number}: {error}") from None
    return rows


def _as_tides(source: str, rows: _Rows) -> OceanTides:
    waves = sorted({wave for wave, _, _ in rows})
    if not 1 <= len(waves) <= _MOST_WAVES:
        raise NavmsgError(f"{len(waves)} waves have a degree of 2 or more; need 1 to {_MOST_WAVES}")
    size = max(n for _, n, _ in rows) + 1
    table = np.full((len(waves), size, size, 4), np.nan)
    place = {wave: k for k, wave in enumerate(waves)}
    for (wave, n, m), values in rows.items():
        table[place[wave], n, m] = values
    _warn_of_holes(source, waves, ~np.isnan(table).any(axis=-1))
    c_plus, s_plus, c_minus, s_minus = np.moveaxis(np.nan_to_num(table), -1, 0)
    # Petit and Luzum (2010), Eq. 6.15, in its real and imaginary parts.
    with_cosine = np.stack([c_plus + c_minus, s_plus - s_minus], axis=1)
    with_sine = np.stack([s_plus + s_minus, c_minus - c_plus], axis=1)
    return OceanTides(source, tuple(waves), with_cosine, with_sine)


def _warn_of_holes(source: str, waves: list[str], given: np.ndarray) -> None:
    """A wave has every order of every degree up to its own last, unless it is zonal alone."""
    for wave, has in zip(waves, given, strict=True):
        degrees, orders = np.nonzero(has)
        expected = np.tri(degrees.max() + 1, orders.max() + 1, dtype=bool)
        expected[:2] = False
        if missing := int(expected.sum() - has.sum()):
            warn(f"{source}: wave {wave} lacks {missing} of its rows, which are taken as zero")
            return


def _check_main_wave(tides: OceanTides) -> None:
    """M2 is well known, so it shows a wrong unit, and its absence a file that is cut short."""
    if _M2 not in tides.waves:
        warn(f"{tides.source}: the largest tide, M2, is missing; is the file cut short?")
        return
    if _N2 in tides.waves and _S2 not in tides.waves:
        warn(f"{tides.source}: it has N2, but not the larger S2; is the file cut short?")
        return
    size = np.abs(tides.with_cosine[tides.waves.index(_M2)]).max()
    least, most = _M2_SIZES
    if not least < size < most:
        warn(
            f"{tides.source}: the largest coefficient of M2 is {size:.1e}, and the Earth's is near"
            " 5e-10; is the header's unit right?"
        )
