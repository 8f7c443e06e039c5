"""Lay out the built-in LEO specs on simulated orbits alone. Arguments choose among them by name.

With no argument, those that have no file yet are laid out. A released spec never changes, so a new
layout of one needs a new version.
"""

import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import navmsg
from navmsg.catalog import spec_from_text
from navmsg.codec.language.spec_writer import format_spec
from navmsg.codec.layout import Field
from navmsg.files.io import write_file
from navmsg.models.dynamic.model import TERMS
from navmsg.models.registry import MODELS
from simulator import sweep_orbits

SPECS = Path(__file__).parents[1] / "specs"


class Envelope(NamedTuple):
    altitudes: tuple[float, ...]  # km
    inclinations: tuple[float, ...]  # degrees
    eccentricities: tuple[float, ...]
    windows: tuple[str, ...]
    area_to_mass: float = 0.003  # m²/kg


USUAL_INCLINATIONS = (5, 30, 55, 75, 90, 98, 125, 150)
KEPLER = Envelope(
    altitudes=(300, 500, 1000, 2000),
    inclinations=(1, *USUAL_INCLINATIONS, 179),
    eccentricities=(0, 0.03),
    windows=("20min", "10min", "30min"),
    area_to_mass=0,
)
EQUINOCTIAL = KEPLER._replace(inclinations=(0, *USUAL_INCLINATIONS))
COMPACT = Envelope(
    altitudes=(400, 500, 900, 1400),
    inclinations=USUAL_INCLINATIONS,
    eccentricities=(0, 0.01),
    windows=("20min",),
)
DYNAMIC = Envelope(
    altitudes=(400, 600, 1000, 2200),
    inclinations=(0, 30, 55, 75, 90, 98, 125, 150, 179),
    eccentricities=(0, 0.01),
    windows=("20min", "30min"),
    area_to_mass=0.005,
)
CHEBYSHEV = DYNAMIC._replace(windows=("20min", "10min"))

GPS_CONSTANTS = {"gm": 3.986005e14, "earth_rate": 7.2921151467e-5}
GPS_16 = "delta_n node_dot i_dot crc crs cuc cus cic cis"  # beyond the elements and their time
MENG_16 = "delta_n ix_dot iy_dot crc crs clc cls cnc cns"
XIE_20 = f"{GPS_16} crc3 crs3 a_dot n_dot"
XIE_22 = f"{XIE_20} a_ddot i_ddot"


class Plan(NamedTuple):
    description: str
    model: str
    terms: str
    envelope: Envelope
    bits: int
    constants: dict[str, float] = GPS_CONSTANTS
    margin: float = 1.4  # see docs/design.md


def dynamic(
    description: str, degree: int, order: int, steps: int, legendre: int, bits: int
) -> Plan:
    """With corrections up to the Legendre polynomial of degree `legendre`."""
    terms = " ".join(name for name, (_, term_degree) in TERMS.items() if term_degree <= legendre)
    field = {"gravity_degree": degree, "gravity_order": order, "steps": steps}
    return Plan(
        description, "dynamic", terms, DYNAMIC, bits, {**field, "earth_rate": 7.2921151467e-5}
    )


PLANS = {
    "leo-kepler16": Plan(
        "The GPS parameters, with ranges for LEO (Xie 2018)", "kepler", GPS_16, KEPLER, 300
    ),
    "leo-kepler18": Plan(
        "GPS parameters with Crc3 and Crs3 (Xie 2018)", "kepler", f"{GPS_16} crc3 crs3", KEPLER, 364
    ),
    "leo-kepler18-rates": Plan(
        "GPS parameters with the rates of a and n (Wang 2024)",
        "kepler",
        f"{GPS_16} a a_dot n_dot",
        KEPLER,
        380,
    ),
    "leo-kepler20": Plan(
        "GPS parameters with Crc3, Crs3 and two rates (Xie 2018)", "kepler", XIE_20, KEPLER, 428
    ),
    "leo-kepler22": Plan(
        "The 20 parameters with two second rates (Xie 2018)", "kepler", XIE_22, KEPLER, 476
    ),
    "leo-kepler22-compact": Plan(
        "The 22 parameters for 20 minutes of a near-circular orbit", "kepler", XIE_22, COMPACT, 372
    ),
    "leo-kepler-rac": Plan(
        "Kepler elements, four rates, and radial, along-track and cross-track polynomials",
        "kepler-rac",
        # The rates do the work of degrees 2 and 3, radially and across, in fewer bits.
        "delta_n a_dot node_dot i_dot along2 along3 "
        + " ".join(name for name, term in TERMS.items() if 4 <= term.degree <= 8),
        COMPACT,
        364,
        margin=2,  # the highest degrees peak over a few places, which a sweep may miss
    ),
    "leo-equinoctial16": Plan(
        "Non-singular elements, for equatorial orbits too (Meng 2021)",
        "equinoctial",
        MENG_16,
        EQUINOCTIAL,
        300,
    ),
    "leo-equinoctial22": Plan(
        "Non-singular elements with six more terms (Meng 2021)",
        "equinoctial",
        f"{MENG_16} crc3 crs3 clc3 cls3 n_dot n_ddot",
        EQUINOCTIAL,
        468,
    ),
    "leo-dynamic": dynamic(
        "A state to integrate in a 60×60 field, and six corrections",
        degree=60,
        order=60,
        steps=10,
        legendre=3,
        bits=208,
    ),
    "leo-dynamic-lite": dynamic(
        "A state to integrate with J2 alone, and 21 corrections",
        degree=2,
        order=0,
        steps=5,
        legendre=8,
        bits=364,
    ),
    "leo-chebyshev": Plan(
        "A Chebyshev series of degree 10 in each Earth-fixed coordinate",
        "chebyshev",
        " ".join(f"{axis}{degree}" for degree in range(11) for axis in "xyz"),
        CHEBYSHEV,
        570,
        constants={},
        margin=2.5,  # the highest degrees peak over a few places, which a sweep may miss
    ),
}


@cache
def orbits_of(envelope: Envelope, seed: int, span: str = "12h") -> navmsg.Orbits:
    return sweep_orbits(
        np.multiply(envelope.altitudes, 1e3),
        np.radians(envelope.inclinations),
        envelope.eccentricities,
        seed=seed,
        span=span,
        step="30s",
        area_to_mass=envelope.area_to_mass,
    )


def _blank_spec(name: str, plan: Plan) -> navmsg.Spec:
    """With the plan's terms and constants. Its widths are arbitrary, as the designer sets them."""
    model = MODELS[plan.model]
    terms = plan.terms.split()
    for alternatives in model.required:
        if not set(alternatives).intersection(terms):
            terms.append(alternatives[0])
    fields = [Field(term, 8, unit=model.units[term], parameter=term) for term in terms]
    validity = 1200  # s
    return spec_from_text(format_spec(name, "", plan.model, plan.constants, validity, fields), name)


def main() -> None:
    new = [name for name in PLANS if not (SPECS / f"{name}.toml").exists()]
    for name in sys.argv[1:] or new:
        if name not in PLANS:
            sys.exit(f"{name} has no entry in PLANS of tools/design_builtin.py")
        plan = PLANS[name]
        result = navmsg.design(
            orbits_of(plan.envelope, seed=1),
            _blank_spec(name, plan),
            bits=plan.bits,
            windows=plan.envelope.windows,
            margin=plan.margin,
            check=orbits_of(plan.envelope, seed=2, span="4h"),
            name=name,
            description=plan.description,
        )
        print(result, end="\n\n", flush=True)
        if not result.passed:
            sys.exit(f"{name} fails its check, and is not written")
        write_file(SPECS / f"{name}.toml", result.spec.text)


if __name__ == "__main__":
    main()
