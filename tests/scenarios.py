"""Small scenarios for the simulator's tests."""

import json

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
