"""What the templates of the built-in meanings know of a spec.

A family is one function of the C and one chapter of the document: navmsg/meanings/NAME.c and
NAME.md, which get it as `family`. A spec has those families for which it has a kind of set.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from navmsg.codec.gnss.full_specs import FULL_SPECS
from navmsg.codec.kinds.ionosphere import ALPHAS, BETAS
from navmsg.codec.kinds.registry import KINDS
from navmsg.codec.kinds.spec_tables import AccuracyScale, KindConstants
from navmsg.codec.layout import OTHER, Field
from navmsg.codec.spec_data import SpecData
from navmsg.geo.constants import EARTH_RADIUS
from navmsg.meanings.almanac import J2, USUAL_VALIDITY_S, Earth
from navmsg.meanings.satellite_terms import Factors, known_delays, known_scale, no_delay_raw
from navmsg.meanings.terms import constants_of
from navmsg.models.clock import CLOCK_TERMS

_POLYNOMIAL = ("a0", "a1", "a2")
_BESIDE_THE_ORBIT = ("time_of_week", *CLOCK_TERMS)
_FAMILY_AND_TERMS = {  # by meaning
    "klobuchar": ("klobuchar", (*ALPHAS, *BETAS)),
    "beidou_klobuchar": ("klobuchar", (*ALPHAS, *BETAS)),
    "utc": ("utc", (*_POLYNOMIAL, "leap_seconds", "leap_seconds_after")),
    "time_offset": ("time_offset", _POLYNOMIAL),
    "almanac": ("almanac", (*KINDS["almanac"].parameters, *_BESIDE_THE_ORBIT)),
    "leo_almanac": ("almanac", (*KINDS["leo_almanac"].parameters, *_BESIDE_THE_ORBIT)),
}


@dataclass(frozen=True)
class MeaningKind:
    """A kind of set, as a family's templates see it."""

    name: str
    meaning: str | None
    carriers: Mapping[str, Field]
    terms: tuple[str, ...]
    """The parameters that its algorithm reads."""
    constants: KindConstants
    validity_s: float  # of an almanac, or of a clock that does not state its own
    delays: Mapping[str, Factors]
    no_delay: int | None
    scale: AccuracyScale | None

    @property
    def special_constants(self) -> list[tuple[list[int], dict[str, float]]]:
        """The numbers of the satellites that have constants of their own, with all of theirs."""
        numbers = defaultdict(list)
        for number in self.constants.added_by_satellite:
            numbers[tuple(self.constants.for_satellite(number).items())].append(number)
        return [(group, dict(terms)) for terms, group in numbers.items()]


class Family(NamedTuple):
    name: str
    kinds: list[MeaningKind]

    @property
    def signals(self) -> list[str]:
        return list(dict.fromkeys(signal for kind in self.kinds for signal in kind.delays))


def _kind(spec: SpecData, name: str, terms: tuple[str, ...]) -> MeaningKind:
    layout = spec.layouts[name]
    return MeaningKind(
        name=name,
        meaning=layout.kind.meaning,
        carriers=layout.carriers,
        terms=terms,
        constants=constants_of(spec, name),
        validity_s=layout.kind.validity_s or USUAL_VALIDITY_S,
        delays=known_delays(spec, name),
        no_delay=no_delay_raw(spec),
        scale=known_scale(spec, name),
    )


def families_of(spec: SpecData) -> dict[str, Family]:
    """The spec of a GNSS signal's ephemeris has none, so that its C and vectors never change."""
    if spec.name in FULL_SPECS:
        return {}
    kinds = defaultdict(list)
    for name, layout in spec.layouts.items():
        if name == OTHER:
            continue
        family, terms = _FAMILY_AND_TERMS.get(str(layout.kind.meaning), (None, ()))
        kind = _kind(spec, name, terms)
        if family and not spec.time.counts_days:  # the C of these counts weeks
            kinds[family].append(kind)
        if name == spec.clock_kind:
            kinds["clock"].append(kind)
        if kind.delays:
            kinds["group_delay"].append(kind)
        if kind.scale:
            kinds["accuracy"].append(kind)
    return {name: Family(name, of_family) for name, of_family in kinds.items()}


def meaning_context(spec: SpecData) -> dict[str, Any]:
    families = families_of(spec)
    dated = [
        kind
        for name in ("utc", "time_offset", "almanac", "clock")
        if name in families
        for kind in families[name].kinds
    ]
    return {
        "families": families,
        "meanings_count_weeks": any(
            "leap_week" in kind.carriers or {"week", "time_of_week"} <= kind.carriers.keys()
            for kind in dated
        ),
        "almanac_earth": Earth.of(spec.constants),
        "almanac_j2": J2,
        "almanac_radius": EARTH_RADIUS,
    }
