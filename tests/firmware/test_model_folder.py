"""A model of another package brings its own C and chapter, or does without."""

import re
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import navmsg
from navmsg.catalog import spec_from_text
from navmsg.firmware.compiler import build_driver
from navmsg.firmware.samples import sample_sets
from navmsg.models.registry import _entry_points
from tests.firmware.helpers import needs_compiler

MODEL = """
import numpy as np
from navmsg.models.short_arc import ShortArcModel

class Line(ShortArcModel):
    units = {"x0": "m", "y0": "m", "z0": "m", "x1": "m/s"}
    required = (("x0",), ("y0",), ("z0",))

    def states(self, values, sets, elapsed):
        start = np.column_stack([values[name][sets] for name in ("x0", "y0", "z0")])
        velocity = np.outer(values["x1"][sets], [1.0, 0.0, 0.0])
        return start + velocity * elapsed[:, None], velocity
"""
ALGORITHM = """
static void motion_at(const {{ p }}_orbit *orbit, double t, double position[3], double velocity[3])
{
    position[X] = orbit->x0 + {{ parameter("x1") }} * t;
    position[Y] = orbit->y0;
    position[Z] = orbit->z0;
    velocity[X] = {{ parameter("x1") }};
    velocity[Y] = velocity[Z] = 0.0;
}
"""
SPEC = """
format = 1
name = "line"
version = 1
description = "A straight line"
[model]
name = "MODEL"
[fit]
window_s = 60
[frame]
header = [
  { name = "preamble", bits = 8, constant = 0xE4 },
  { name = "satellite_system", bits = 5, parameter = "satellite_system" },
  { name = "satellite_number", bits = 14, parameter = "satellite_number" },
]
trailer = [{ name = "crc24q", bits = 24, check = "crc24q" }]
[[message]]
name = "ephemeris"
fields = [
  { name = "week", bits = 13, parameter = "week" },
  { name = "time_of_week", bits = 20, unit = "s", parameter = "time_of_week" },
  { name = "x0", bits = 24, signed = true, unit = "m", parameter = "x0" },
  { name = "y0", bits = 24, signed = true, unit = "m", parameter = "y0" },
  { name = "z0", bits = 24, signed = true, unit = "m", parameter = "z0" },
  { name = "x1", bits = 14, signed = true, unit = "m/s", parameter = "x1" },
]
"""


@pytest.fixture
def line(tmp_path, monkeypatch, request):
    """The model as an installed package. Each test has its own, since models are loaded once."""
    name = re.sub(r"\W", "_", request.node.name)
    folder = tmp_path / name
    folder.mkdir()
    (folder / "__init__.py").touch()
    (folder / "model.py").write_text(MODEL)
    metadata = tmp_path / f"{name}-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(f"Name: {name}\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(f"[navmsg.models]\n{name} = {name}.model:Line\n")
    monkeypatch.syspath_prepend(tmp_path)
    _entry_points.cache_clear()
    request.addfinalizer(_entry_points.cache_clear)
    spec = spec_from_text(SPEC.replace("MODEL", name), "line.toml")
    return SimpleNamespace(spec=spec, folder=folder)


@needs_compiler
def test_two_files_give_c_that_conforms_and_a_document(line, tmp_path):
    (line.folder / "algorithm.c").write_text(ALGORITHM)
    (line.folder / "chapter.md").write_text("It goes by {{ parameters | join(', ') }}.\n")
    result = navmsg.conform(line.spec)
    assert result.passed, str(result)
    navmsg.write_icd(line.spec, tmp_path / "icd.md")
    assert "It goes by x0, y0, z0, x1.\n" in (tmp_path / "icd.md").read_text()


@needs_compiler
def test_another_program_is_judged_without_our_c(line, tmp_path):
    (line.folder / "algorithm.c").write_text(ALGORITHM.replace("= orbit->y0", "= -orbit->y0"))
    navmsg.generate_c(line.spec, tmp_path / "c")
    (line.folder / "algorithm.c").unlink()
    result = navmsg.conform(line.spec, [build_driver(tmp_path / "c")])
    assert "field y0 has the wrong sign" in str(result)


def test_without_the_files_there_are_vectors_and_else_a_clear_error(line, tmp_path):
    vectors, _ = navmsg.write_vectors(line.spec, tmp_path / "vectors")
    assert '"requirement": "position"' in vectors.read_text()
    with pytest.raises(navmsg.NavmsgError, match=r"no C for the model .* has no algorithm\.c"):
        navmsg.generate_c(line.spec, tmp_path / "c")
    with pytest.raises(navmsg.NavmsgError, match=r"no interface document .* has no chapter\.md"):
        navmsg.write_icd(line.spec, tmp_path / "c/icd.md")
    assert not (tmp_path / "c").exists()


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        ("{{ nonesuch }}", "'nonesuch' is undefined"),
        ('{{ parameter("x9") }}', "no parameter 'x9'"),
        ('{% include "blocks/nonesuch.c" %}', "no file blocks/nonesuch.c"),
        ("{% endfor %}", "unknown tag"),
    ],
    ids=["name", "parameter", "include", "syntax"],
)
def test_a_slip_in_a_template_is_named_with_its_line(line, tmp_path, slip, cause):
    (line.folder / "algorithm.c").write_text(f"\n\n{slip}\n")
    with pytest.raises(navmsg.NavmsgError, match=rf"algorithm\.c, line 3: .*{cause}"):
        navmsg.generate_c(line.spec, tmp_path / "c")


def test_sample_values_follow_the_ranges_unless_the_model_gives_them(line):
    (line.folder / "firmware.py").write_text("def typical_values(spec): return {'x0': 1234}")
    (sample,) = sample_sets(line.spec)
    assert sample.values["x0"] == 1234
    assert 0.29 < abs(sample.values["y0"]) / 2**23 < 0.71
    assert 0.29 < abs(sample.values["x1"]) / 2**13 < 0.71


def test_samples_that_give_no_position_are_warned_of(line, tmp_path, monkeypatch):
    model = sys.modules[f"{line.folder.name}.model"].Line
    nowhere = np.full((1, 3), np.nan)
    monkeypatch.setattr(model, "states", lambda *arguments: (nowhere, nowhere))
    with pytest.warns(navmsg.NavmsgWarning, match="gives no position"):
        navmsg.write_vectors(line.spec, tmp_path / "vectors")
