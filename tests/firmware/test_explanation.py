"""A frame field by field."""

import navmsg


def test_explain_shows_fields_and_damage(cli, sets):
    frame = navmsg.encode(sets[:1]).hex()
    assert ["satellite_number", "37-50", "74", "74"] in [
        line.split() for line in cli("explain", frame).out.splitlines()
    ]
    assert "WRONG" in cli("explain", frame[:30] + "ffff" + frame[34:], status=1).out
    assert "not hex" in cli("explain", "xyz", status=2).err
