"""What the firmware kit needs of this model. See navmsg/firmware/model_folder.py."""

from navmsg.codec.spec_data import SpecData


def typical_values(spec: SpecData) -> dict[str, float]:
    """Near the satellite at 600 km of 3GPP TS 38.101-5, Annex G."""
    return {"x": -3451e3, "y": 5703e3, "z": 2072e3, "vx": 875.0, "vy": -2069.0, "vz": 7211.0}
