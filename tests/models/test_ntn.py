"""The NTN forms, held to the satellites of 3GPP's conformance tests."""

import numpy as np
import pytest

import navmsg
from navmsg.geo.time import SECOND, parse_time
from navmsg.models.registry import model_of
from tests.helpers import only_track

EPOCH = parse_time("2024-01-11T06:00:00")
ANNEX_G = (-2654549, 4386991, 1594205, 14581, -34487, 120182)  # TS 38.101-5, at 600 km


def ntn_set(name, integers):
    spec = navmsg.load_spec(name)
    raw = dict(zip(spec.fields, integers, strict=True))
    return navmsg.ParameterSet(spec, raw, given={"epoch": EPOCH, "validity": 900})


def track_of(parameter_set, *seconds):
    return only_track(navmsg.evaluate([parameter_set], [EPOCH + s * SECOND for s in seconds]))


def test_the_state_of_annex_g_gives_its_elements():
    state = {
        name: np.array([value]) for name, value in ntn_set("ntn-state", ANNEX_G).values.items()
    }
    elements = model_of(navmsg.load_spec("ntn-orbital")).from_unknowns(state, np.zeros(1))
    fields = navmsg.load_spec("ntn-orbital").carriers
    a, e = (fields[name].to_value(fields[name].to_raw(elements[name])).item() for name in "ae")
    assert (round(a, 3), round(e, 9)) == (7_041_480.926, 0.008955556)


def test_both_forms_of_a_cell_of_ts_38_508_are_one_satellite():
    state = ntn_set("ntn-state", (-2935552, 4895460, 1188458, 8506, -23314, 118253))
    orbital = ntn_set("ntn-orbital", (273617934, 768959, 822470, 89184517, 62370124, 7827202))
    by_state, by_elements = track_of(state, 0, 300), track_of(orbital, 0, 300)
    assert np.abs(by_state.positions - by_elements.positions).max() < 1
    assert np.abs(by_state.velocities - by_elements.velocities).max() < 0.002


def test_the_propagator_follows_the_pass_of_tr_38_905():
    """Half a step in each velocity allows 27 m. Without J2 it would be a kilometre off."""
    (position,) = track_of(ntn_set("ntn-state", ANNEX_G), 512).positions
    assert np.linalg.norm(position - 1.3 * np.array([-1977911, 2939269, 4052331])) < 27


def test_a_set_is_valid_from_its_epoch_on():
    assert ntn_set("ntn-state", ANNEX_G).valid_span == (EPOCH, EPOCH + 900 * SECOND)


@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
@pytest.mark.parametrize(("name", "limit_m"), [("ntn-state", 2.5), ("ntn-orbital", 0.5)])
def test_a_geostationary_satellite_of_any_system_is_carried(name, limit_m):
    """On the equator and on a circle, neither the node nor the perigee is defined."""
    times = EPOCH + 10 * SECOND * np.arange(100)
    at_rest = np.tile(42_164_696 * np.array([0.6, 0.8, 0.0]), (len(times), 1))
    orbits = navmsg.Orbits(
        {"C01": navmsg.Track(times, at_rest, 0 * at_rest, np.full(len(times), np.nan))}
    )
    assert navmsg.roundtrip(orbits, name).decoded_sisre < limit_m
    assert {fitted.satellite for fitted in navmsg.fit(orbits, name)} == {"C01"}
