"""Specs of the element models that leave out terms of the usual 16, as an almanac does."""

import numpy as np
import pytest

import navmsg
from navmsg.errors import SpecError
from navmsg.geo.time import SECOND, WEEK
from navmsg.models.kepler.model import WORTH_COMPILING
from navmsg.models.registry import model_of
from tests.firmware.helpers import needs_compiler
from tests.helpers import edited_spec
from tests.models.example_sets import example_set, plain_version, states_of

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
GPS_TERMS = "delta_n node_dot i_dot crc crs cuc cus cic cis"
MENG_TERMS = "delta_n ix_dot iy_dot crc crs clc cls cnc cns"


def without(name, terms, *edits):
    return edited_spec(
        name, *((rf'  \{{ name = "{term}".*\n', "") for term in terms.split()), *edits
    )


SPECS = {
    "two-body": lambda: without("leo-kepler16", GPS_TERMS),
    "almanac": lambda: without("leo-kepler16", GPS_TERMS.replace("node_dot", "")),
    "half-pairs": lambda: without("leo-kepler16", "i_dot cuc cic"),
    "cnav": lambda: without("leo-kepler18-rates", GPS_TERMS, ('"kepler"', '"cnav"')),
    "equinoctial": lambda: without("leo-equinoctial16", MENG_TERMS),
}


@pytest.fixture(params=SPECS)
def spec(request):
    return SPECS[request.param]()


@pytest.mark.parametrize("case", ["two-body", "almanac", "half-pairs"])
def test_rtklib_gives_the_same_positions_with_those_terms_zero(orbit, case):
    rtk = pytest.importorskip("pyrtklib")
    from tests.rtklib import ORBIT_NAMES

    ephemeris, *_ = navmsg.fit(navmsg.Orbits({"G01": orbit["L74"]}), SPECS[case]())
    values = ephemeris.values
    week = int(values["week"])
    eph = rtk.eph_t()
    for ours, theirs in ORBIT_NAMES.items():
        setattr(eph, theirs, values.get(ours, 0.0))
    eph.sat, eph.toes, eph.A = 1, values["time_of_week"], values["sqrt_a"] ** 2
    eph.toe = eph.toc = rtk.gpst2time(week, eph.toes)
    times = ephemeris.reference_time + np.array([-600, -17, 0, 600]) * SECOND
    positions = navmsg.evaluate([ephemeris], times)["G01"].positions
    for time, position in zip(times, positions, strict=True):
        found, clock, variance = rtk.Arr1Ddouble(3), rtk.Arr1Ddouble(1), rtk.Arr1Ddouble(1)
        rtk.eph2pos(rtk.gpst2time(week, (time - week * WEEK) / SECOND), eph, found, clock, variance)
        assert np.linalg.norm(position - list(found)) < 1e-3


@pytest.mark.parametrize("copies", [1, WORTH_COMPILING])
def test_an_absent_term_is_the_same_as_a_zero(spec, copies):
    full, values = example_set(spec.model, **spec.constants)
    model = model_of(spec)
    if "sqrt_a" in values:
        values["a"] = values["sqrt_a"] ** 2  # a spec carries either
    absent = set(full.parameters) - {*model.parameters, "sqrt_a"}
    carried = {name: value for name, value in values.items() if name not in absent}
    expected = np.hstack(states_of(full, values | dict.fromkeys(absent, 0.0), [500.0]))[0]
    found = np.hstack(states_of(model, carried, [500.0] * copies))[-1]
    plain = np.hstack(plain_version(spec.model).state(carried, model.constants, 500.0))
    assert found == pytest.approx(expected, rel=0, abs=1e-5)
    assert plain == pytest.approx(expected, rel=0, abs=1e-5)


@pytest.mark.parametrize(("quantiser", "cost_m"), [("joint", 0.05), ("round", 0.5)])
def test_a_round_trip_loses_no_window_and_little_to_the_bits(orbit, spec, quantiser, cost_m):
    result = navmsg.roundtrip(orbit, spec, quantiser=quantiser)
    assert result.skipped == []
    assert result.fit_sisre < 400  # m: what J2 does to an ellipse within ten minutes
    assert result.decoded_sisre < result.fit_sisre + cost_m


def test_design_keeps_the_terms_of_the_draft_and_adds_those_asked_for(orbit):
    result = navmsg.design(orbit, SPECS["two-body"](), terms=["node_dot"], bits=110)
    assert result.passed
    assert result.spec.orbit_fields.keys() == SPECS["almanac"]().orbit_fields.keys()


def test_search_offers_the_absent_terms(orbit):
    result = navmsg.search(orbit, SPECS["half-pairs"](), added=[1])
    assert {"i_dot", "cuc", "cic"} < {term for row in result.rows for term in row["terms"]}


@needs_compiler
def test_the_generated_c_conforms(spec):
    result = navmsg.conform(spec)
    assert result.passed, str(result)


def test_the_document_leaves_out_what_is_not_sent(tmp_path):
    navmsg.write_icd(SPECS["almanac"](), tmp_path / "icd.md")
    text = (tmp_path / "icd.md").read_text()
    assert "node0 + node_dot·t − ωₑ" in text
    assert [name for name in ("delta_n", "node_ddot", "i_dot", "cuc") if name in text] == []


@pytest.mark.parametrize("element", ["sqrt_a", "e", "i0", "node0", "perigee", "m0"])
def test_each_of_the_six_elements_is_required(element):
    with pytest.raises(SpecError, match=rf"carr.*\b{element}\b"):
        without("leo-kepler16", element)
