"""Models from a user's own package, found through its entry points."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.errors import SpecError
from navmsg.models.registry import MODELS, _entry_points

MANUAL = Path(__file__).parents[2] / "docs" / "models.md"
ENTRY_POINTS = """
[navmsg.models]
power-series = my_models:PowerSeries
no-partials = more_models:NoPartials
weekly = more_models:Weekly
unfinished = more_models:Unfinished
no-model = more_models:np
misspelt = more_models:NoSuchClass
failing = failing_models:Model
kepler = my_models:PowerSeries
"""
MORE_MODELS = '''
import numpy as np
from my_models import PowerSeries
from navmsg.models.registry import MODELS
from navmsg.models.short_arc import ShortArcModel

Equinoctial = MODELS["equinoctial"]


class NoPartials(ShortArcModel):
    """A nonlinear model whose fit can be checked: the built-in one, known only by its states."""

    units = Equinoctial.units
    required = Equinoctial.required
    constant_limits = Equinoctial.constant_limits
    angles = Equinoctial.angles
    elements = Equinoctial.elements

    def states(self, values, sets, elapsed):
        return Equinoctial(self.parameters, self.constants).states(values, sets, elapsed)

    def osculating(self, positions, velocities):
        return Equinoctial(self.parameters, self.constants).osculating(positions, velocities)


class Weekly(PowerSeries):
    def states(self, values, sets, elapsed):
        positions, velocities = super().states(values, sets, elapsed)
        return positions + 1e-3 * values["time_of_week"][sets, None], velocities


class Unfinished(ShortArcModel):
    units = {"x": "m"}
'''


@pytest.fixture(scope="module", autouse=True)
def installed_package(tmp_path_factory):
    """What an installer leaves: modules and a .dist-info folder. One is the manual's example."""
    site = tmp_path_factory.mktemp("site-packages")
    (example,) = re.findall(r"```python\n(# my_models.py\n.*?)```", MANUAL.read_text("utf-8"), re.S)
    (site / "my_models.py").write_text(example)
    (site / "more_models.py").write_text(MORE_MODELS)
    (site / "failing_models.py").write_text("raise RuntimeError('no licence')")
    info = site / "my_models-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-models\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        _entry_points.cache_clear()
        yield
    _entry_points.cache_clear()
    for module in ("my_models", "more_models"):
        sys.modules.pop(module, None)


def rms(errors):
    return np.sqrt(np.mean(errors.orbit_sisre**2))


def saved_spec(folder, text):
    path = folder / "mine.toml"
    path.write_text(re.sub(r'(?m)^name = "leo-.*"', 'name = "mine"', text))
    return path


def series_spec(folder, model="power-series"):
    """leo-dynamic-lite with 30 coefficients of 2 cm steps in place of its orbit."""
    fields = "".join(
        f'  {{ name = "{name}", bits = 30, signed = true, lsb = 0.02, unit = "m",'
        f' parameter = "{name}" }},\n'
        for name in (f"{axis}{power}" for axis in "xyz" for power in range(10))
    )
    text = navmsg.load_spec("leo-dynamic-lite").text
    text = re.sub(r"(?s)\[model\].*?\n\n", f'[model]\nname = "{model}"\n\n', text)
    text = re.sub(r'(?s)  \{ name = "x",.*?(?=  \{ name = "has_clock")', fields, text)
    return saved_spec(folder, re.sub(r"(?m)^bits = \d+\n", "", text))


def test_a_model_with_no_elements_is_fitted_quantised_and_scored(orbit, tmp_path):
    spec = series_spec(tmp_path)
    joint = navmsg.roundtrip(orbit, spec, quantiser="joint")
    rounded = navmsg.roundtrip(orbit, spec, quantiser="round")
    for result in (joint, rounded):
        assert result.sets == navmsg.roundtrip(orbit, "leo-kepler16").sets
        assert result.orbit_bits == 30 * 30
        assert rms(result.decoded) < 0.05
    assert 0 < rms(joint.quantisation) < rms(rounded.quantisation) / 2


def test_its_bits_give_the_orbit_on_the_command_line(orbit, tmp_path, cli):
    spec = series_spec(tmp_path)
    navmsg.write_orbits(orbit, "orbit.sp3")
    cli("fit", "orbit.sp3", "--spec", spec, "-o", "sets.json")
    cli("encode", "sets.json", "-o", "stream.bin")
    cli("decode", "stream.bin", "--spec", spec, "-o", "decoded.json")
    truth = orbit["L74"][60:-60]
    found = navmsg.evaluate(navmsg.read_sets("decoded.json"), truth.times)["L74"]
    assert np.abs(found.positions - truth.positions).max() < 0.2
    assert np.abs(found.velocities - truth.velocities).max() < 0.005


@pytest.mark.parametrize("quantiser", ["joint", "round"])
def test_numerical_partials_fit_as_well_as_analytic_ones(orbit, tmp_path, quantiser):
    text = navmsg.load_spec("leo-equinoctial22").text
    spec = saved_spec(tmp_path, text.replace('name = "equinoctial"', 'name = "no-partials"'))
    numerical = navmsg.roundtrip(orbit, spec, quantiser=quantiser)
    analytic = navmsg.roundtrip(orbit, "leo-equinoctial22", quantiser=quantiser)
    assert numerical.sets == analytic.sets
    assert rms(numerical.fit) == pytest.approx(rms(analytic.fit), rel=1e-3)
    expected = rms(analytic.decoded)
    assert rms(numerical.decoded) == pytest.approx(expected, rel=0.1)


def test_a_model_whose_fit_would_need_the_time_of_week_is_refused(orbit, tmp_path):
    with pytest.raises(SpecError, match=r"Weekly depend on week or time_of_week.*to_unknowns"):
        navmsg.fit(orbit, series_spec(tmp_path, "weekly"))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("failing", "'failing' of failing_models:Model fails: RuntimeError.*no licence"),
        ("misspelt", "'misspelt' of more_models:NoSuchClass fails: AttributeError"),
        ("no-model", "'no-model' is more_models:np, which is no subclass of ShortArcModel"),
        ("unfinished", "'unfinished' of more_models:Unfinished lacks required, states"),
        ("power-serie", r"mine\.toml.*unknown model 'power-serie'.*power-series"),
    ],
)
def test_a_broken_or_unknown_model_gets_one_clear_error(tmp_path, cli, model, message):
    (line,) = cli("specs", series_spec(tmp_path, model), status=2).err.splitlines()
    assert re.search(message, line)


def test_a_built_in_name_cannot_be_taken():
    assert MODELS["kepler"].__module__ == "navmsg.models.kepler.model"
    assert list(MODELS).count("kepler") == 1


def test_a_broken_model_costs_no_other_model(orbit, cli):
    navmsg.write_orbits(orbit, "orbit.sp3")
    assert "crs3" in cli("search", "orbit.sp3", "--add", "2").out
