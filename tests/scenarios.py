"""Small scenarios for the simulator's tests."""

import json

from simulator.scenario_file import open_scenario
from tests.closed_forms import START_TEXT

HEADER = f'format = 1\nstart = "{START_TEXT}"\n'
SETTINGS = {
    "format": 1,
    "start": "2025-03-01",
    "span": "20min",
    "step": "20s",
    "truth": {"gravity_degree": 4},
    "message": {"spec": "leo-kepler20"},
    "link": {"bit_rate": 50},
    "user": [{"name": "Tromsø", "latitude_deg": 70, "longitude_deg": 19}],
}


def satellite(name, **elements):
    """By default, it passes near the user in the first 20 minutes."""
    return {"name": name, "altitude_km": 1000, "inclination_deg": 88, "node_deg": 20} | elements


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value)


def write_scenario(path, names=("L01",), **changes):
    tables = SETTINGS | {"satellite": [satellite(name) for name in names]} | changes
    path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in tables.items()))
    return path


def opened_scenario(folder, text):
    (folder / "scenario.toml").write_text(HEADER + text)
    return open_scenario(folder / "scenario.toml")


# 18 satellites in MEO, and the edits that make them four in LEO.
SCENARIO = """
format = 1
seed = 3
start = "2025-01-01"
span = "20min"
step = "20s"
walker = [{ satellites = 18, planes = 3, phasing = 1, altitude_km = 20000, inclination_deg = 55 }]
truth = { gravity_degree = 4, box_wing_nm_s2 = [15, 4.6, 85], clock = "uso" }
message = { spec = "longterm", fit = "1d", uploads_for = "1s" }
link = { bit_rate = 50, bit_error_rate = 0.0 }
user = [{ name = "<b>", latitude_deg = 20, longitude_deg = 30, mask_deg = 0 }]
"""
LEO = (
    ("18, planes = 3, phasing = 1, altitude_km = 20000", "4, planes = 1, altitude_km = 1080"),
    ('"longterm", fit = "1d", uploads_for = "1s"', '"leo-kepler16"'),
    ("latitude_deg = 20, longitude_deg = 30", "latitude_deg = 10, longitude_deg = 0"),
)


def edited_scenario(folder, *edits):
    text = SCENARIO
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (folder / "s.toml").write_text(text)
    return folder / "s.toml"


def only_user(result):
    (user,) = result.to_dict()["users"].values()
    return user
