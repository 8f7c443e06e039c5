"""The sets that a constellation shares, and the models for which the fitter can make them."""

import re
from functools import partial
from typing import ClassVar

import numpy as np
import pytest

import navmsg
from navmsg.catalog import spec_from_text
from navmsg.codec.kinds.earth_orientation import EARTH_ORIENTATION
from navmsg.fitting import fitters
from navmsg.geo.time import DAY
from navmsg.models.base import Model
from navmsg.models.registry import MODELS
from navmsg.models.short_arc import ShortArcModel
from tests.closed_forms import START
from tests.two_week_truth import (
    EPOCH,
    family,
    fitted_sets,
    truth,
)
from tools.data import between

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.mark.parametrize(
    "earlier", [(60_368.5, 10_000, 270_000, -30_000), (60_366.5, 14_000, 266_000, -22_000)]
)
def test_the_earth_orientation_is_the_line_through_the_last_two_rows(earlier, tmp_path):
    """An IGS ERP file in µas and 0.1 µs. Its last row lies after the epoch, and is far off."""
    rows = [(60_360.5, 0, 250_000, 0), earlier]
    rows += [(60_369.5, 8_000, 272_000, -34_000), (60_370.5, 90_000, 0, 0)]
    lines = "".join(f"{mjd} {xp} {yp} {ut1}\n" for mjd, xp, yp, ut1 in rows)
    (tmp_path / "a.erp").write_text(f"version 2\nMJD Xpole Ypole UT1R-UTC\n{lines}")
    sets = navmsg.fit(navmsg.Orbits({"E01": family()["E01"]}), "longterm", eop=tmp_path / "a.erp")
    orientation, _ = sets
    values = orientation.values
    microarcsecond = np.pi / 648e9
    assert orientation.reference_time == START
    assert values["xp"] / microarcsecond == pytest.approx(7_000, abs=10)
    assert values["yp"] / microarcsecond == pytest.approx(273_000, abs=10)
    assert values["xp_dot"] / microarcsecond * 86_400 == pytest.approx(-2_000, abs=10)
    assert values["ut1r"] == pytest.approx(-18 - 0.0036, abs=1e-6)


def test_a_short_arc_model_gets_the_shared_sets_that_it_needs(orbit, monkeypatch):
    """This one moves by metres with the pole, which the fit must know to leave centimetres."""
    ephemeris_text = navmsg.load_spec("leo-chebyshev").text
    model = MODELS["chebyshev"]
    usual_states = model.states

    def states(self, values, sets, elapsed):
        positions, velocities = usual_states(self, values, sets, elapsed)
        return positions + 7e6 * values["yp"][sets, None], velocities

    monkeypatch.setattr(model, "needs", (EARTH_ORIENTATION,))
    monkeypatch.setattr(model, "states", states)
    monkeypatch.setattr(model, "positions", ShortArcModel.positions)
    monkeypatch.setattr(model, "linearise", ShortArcModel.linearise)
    longterm = navmsg.load_spec("longterm").text
    messages = longterm.split("[[message]]")
    (message,) = [text for text in messages if 'set = "earth_orientation"' in text]
    message = re.sub(r"type = \d+|bits = \d+\n", "", message)
    message = message.replace('bits = 8, unit = "h"', 'bits = 20, unit = "s"')
    text = ephemeris_text + f"[[message]]\ntype = 9{message}"
    result = navmsg.roundtrip(navmsg.Orbits({"L74": orbit["L74"][:81]}), spec_from_text(text, "a"))
    assert result.sets > 1
    assert result.decoded_sisre < 0.5


@pytest.mark.parametrize("task", [navmsg.search, partial(navmsg.design, bits=250)])
def test_a_model_that_needs_shared_sets_is_not_designed(orbit, monkeypatch, task):
    spec = navmsg.load_spec("leo-kepler16")
    monkeypatch.setattr(MODELS[spec.model], "needs", (EARTH_ORIENTATION,))
    with pytest.raises(navmsg.FitError, match=r"leo-kepler16.*needs Earth orientation"):
        task(orbit, spec)


def test_a_long_arc_model_that_needs_no_shared_set_is_fitted_without_it(monkeypatch):
    """This one has the Earth's orientation built in, so it must give the usual ephemerides."""
    orientation, *usual = fitted_sets()
    built_in = {name: orientation.values[name] for name in EARTH_ORIENTATION.parameters}
    model = MODELS[orientation.spec.model]
    usual_sky = model.sky

    def sky(self, values, first, last):
        return usual_sky(self, {**built_in, **values}, first, last)

    monkeypatch.setattr(model, "needs", ())
    monkeypatch.setattr(model, "sky", sky)
    sets = navmsg.fit(between(truth(), 0, EPOCH + DAY), orientation.spec)
    first_day, second_day = sets[:3], sets[3:6]
    assert [made.satellite for made in sets] == ["E01", "E02", "E03"] * 2 + ["", ""]
    assert [made.kind for made in sets[6:]] == ["earth_orientation"] * 2  # the spec still has it
    assert [made.raw["vx"] for made in first_day] == [made.raw["vx"] for made in usual]
    assert first_day[0].issue != second_day[0].issue


def test_a_model_that_offers_the_fitter_nothing_is_refused(orbit, monkeypatch):
    class StatesOnly(Model):
        units: ClassVar = {}

        def states(self, values, sets, elapsed):
            raise AssertionError("a fit has no use for this")

    monkeypatch.setattr(fitters, "model_of", lambda spec: StatesOnly((), {}))
    with pytest.raises(navmsg.FitError, match="neither a ShortArcModel nor a LongArcModel"):
        navmsg.fit(orbit, "leo-kepler16")
