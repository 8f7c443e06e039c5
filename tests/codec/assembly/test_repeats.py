"""A set that is sent again is delivered once, unless it changes the health."""

from pathlib import Path

import navmsg


def test_repeats_are_written_once_and_share_their_memory(sets, cli):
    stream = navmsg.encode(sets) * 4
    everything = navmsg.decode(stream)
    assert everything == list(sets) * 4
    assert len(set(map(id, everything))) == len(sets)
    assert navmsg.decode(stream, distinct=True) == sets
    navmsg.write_sets(everything, "all.json")
    cli("encode", "all.json", "-o", "once.bin")
    assert Path("once.bin").read_bytes() == navmsg.encode(sets)


def test_a_return_to_health_is_no_repeat(sets):
    healthy = sets[0]
    unhealthy = navmsg.ParameterSet(healthy.spec, {**healthy.raw, "health": 1})
    stream = navmsg.encode([healthy, healthy, unhealthy, unhealthy, healthy])
    assert navmsg.decode(stream, distinct=True) == [healthy, unhealthy, healthy]
