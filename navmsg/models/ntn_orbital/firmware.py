"""What the firmware kit needs of this model. See navmsg/firmware/model_folder.py."""

from collections.abc import Iterator, Mapping

from navmsg.codec.spec_data import SpecData

PRECOMPUTES = True
SPECIAL_VALUES = {"e": 0.0}  # a circular orbit, whose perigee is arbitrary


def template_context(spec: SpecData) -> dict[str, bool]:
    return {"with_harmonics": False}


def typical_values(spec: SpecData) -> dict[str, float]:
    return {"a": 7041e3, "e": 0.009, "i0": 1.2, "node0": 2.1, "perigee": 4.0, "m0": 0.7}


def likely_mistakes(
    spec: SpecData, values: Mapping[str, float]
) -> Iterator[tuple[str, dict[str, float]]]:
    yield (
        "periapsis and longitude are exchanged",
        {"node0": values["perigee"], "perigee": values["node0"]},
    )
