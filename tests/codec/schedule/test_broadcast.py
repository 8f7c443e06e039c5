"""The continuous broadcast of a made-up message."""

import tracemalloc

import numpy as np
import pytest

import navmsg
from navmsg.codec.broadcast.packing import packed_frame
from navmsg.codec.channel.encoding import convolve
from navmsg.firmware.explanation import explain_frame
from navmsg.geo.time import SECOND, WEEK, format_time
from tests.helpers import to_bits
from tests.paged import START, ephemeris, further, paged_spec, paged_text

CODE = '[channel]\nconstraint_length = 7\ngenerators = ["171", "133"]\ntail = "{}"'
BLOCKS = CODE.format("appended") + '\nblock_bits = 300\nsync = "01011000"'
ALTERNATING = [1, 0] * 150


def all_sets(spec, start=START):
    neighbours = [further(spec, "neighbour", start, about=number) for number in (12, 3, 100)]
    own = [further(spec, kind, start) for kind in ("news", "weather")]
    return [ephemeris(spec, 1, start), *own, *neighbours]


def sent_bits(sets, start, span, **options):
    return to_bits(b"".join(navmsg.broadcast(sets, start, span, **options)))


def pages(spec, bits):
    """The message and the raw integers of each slot."""
    for frame in bits[: len(bits) // 300 * 300].reshape(-1, 300):
        if frame.tolist() == ALTERNATING:
            yield None, {}
            continue
        explained = explain_frame(np.packbits(frame).tobytes(), [spec])
        assert not explained["wrong"]
        name = explained["message"]
        yield name, {f["name"].removeprefix(f"{name}_"): f["raw"] for f in explained["fields"]}


def test_pages_come_in_order_with_their_true_times():
    spec = paged_spec()
    sent = list(pages(spec, sent_bits(all_sets(spec), START, 192)))
    cycle = ["orbit1", "news", "orbit2"]
    assert [name for name, _ in sent] == 4 * [*cycle, "weather", *cycle, "almanac"]
    assert [raw["tow"] for _, raw in sent] == list(range(86_400, 86_592, 6))
    assert [raw["about"] for name, raw in sent if name == "almanac"] == [3, 12, 100, 3]


@pytest.mark.parametrize(
    ("instant", "times"),
    [
        ("frame-start", [(2356, 604_788), (2356, 604_794), (2357, 0), (2357, 6)]),
        ("frame-end", [(2356, 604_794), (2357, 0), (2357, 6), (2357, 12)]),
        ("cycle-start", [(2356, 604_776), (2356, 604_776), (2357, 0), (2357, 0)]),
    ],
)
def test_transmit_times_name_their_instant_across_the_end_of_a_week(instant, times):
    spec = paged_spec(keys=f'bit_rate = 50\ntransmit_time = "{instant}"')
    sets = all_sets(spec, 2357 * WEEK - 120 * SECOND)
    sent = pages(spec, sent_bits(sets, 2357 * WEEK - 12 * SECOND, 24))
    assert [(raw["wn"], raw["tow"]) for _, raw in sent] == times


def test_a_cut_over_waits_for_no_other_kind_and_mixes_no_issues():
    spec = paged_spec('["orbit1", "news", "orbit2", "news"]')
    changes = [
        ephemeris(spec, 2, START + 32 * SECOND),
        further(spec, "news", START + 43 * SECOND, mode=9),
    ]
    sent = list(pages(spec, sent_bits([*all_sets(spec), *changes], START, 72)))
    assert [raw["iod"] for _, raw in sent[::2]] == [1, 1, 2, 2, 2, 2]
    assert [raw["mode"] for _, raw in sent[1::2]] == [1, 1, 1, 9, 9, 9]


def test_what_is_missing_or_stale_is_filler_and_is_told():
    spec = paged_spec()
    with pytest.warns(navmsg.NavmsgWarning) as caught:
        bits = sent_bits([ephemeris(spec, 1, START)], START + 1200 * SECOND, 48)
    assert [name for name, _ in pages(spec, bits)] == ["orbit1", None, "orbit2", *[None] * 5]
    assert "no valid ephemeris for 2 frames" in str(caught[0].message)
    assert "no set of neighbour, news, weather" in str(caught[1].message)


def test_sets_of_a_kind_that_the_schedule_omits_are_told():
    spec = paged_spec('["orbit1", "orbit2", "news"]', "bit_rate = 50")
    with pytest.warns(navmsg.NavmsgWarning, match="no turn for neighbour, weather, so"):
        sent_bits(all_sets(spec), START, 30)


def test_a_turn_has_its_own_stand_in_before_the_filler():
    slots = """["orbit1", "orbit2", { message = "almanac", about = 4, otherwise = "weather" },
        { message = "almanac", about = 5 },
        { message = "almanac", about = 3, raw = { plane = 2 } }]"""
    spec = paged_spec(slots, 'bit_rate = 50\nfiller = "news"')
    *_, (first, _), (second, _), (_, raw) = pages(spec, sent_bits(all_sets(spec), START, 30))
    assert (first, second, raw["about"], raw["plane"]) == ("weather", "news", 3, 2)


@pytest.mark.filterwarnings("ignore:there is no set of")
def test_a_satellite_borrows_only_what_is_not_about_the_lender():
    spec = paged_spec()
    sets = [*all_sets(spec), ephemeris(spec, 5, START, "L09")]
    sent = list(pages(spec, sent_bits(sets, START, 24, satellite="L09")))
    assert [(name, raw.get("svid")) for name, raw in sent] == [
        ("orbit1", 9),
        (None, None),
        ("orbit2", 9),
        ("weather", 9),
    ]
    with pytest.raises(navmsg.NavmsgError, match="one satellite, not of 2"):
        navmsg.broadcast(sets)


@pytest.mark.parametrize(
    ("tables", "symbols", "per_second"),
    [("", None, 50), (CODE.format("continuous"), "hard", 100), (BLOCKS, "hard", 620 / 6)],
)
def test_spans_join_without_a_seam(tables, symbols, per_second):
    spec = paged_spec(tables=tables)
    sets = all_sets(spec)
    whole = sent_bits(sets, START + 3 * SECOND, 96, symbols=symbols)
    assert len(whole) == 96 * per_second
    first = sent_bits(sets, START + 3 * SECOND, 45, symbols=symbols)[: round(45 * per_second)]
    second = sent_bits(sets, START + 48 * SECOND, 51, symbols=symbols)[: round(51 * per_second)]
    assert np.array_equal(whole, np.concatenate([first, second]))
    decoded = spec.decode(np.packbits(whole).tobytes(), symbols=symbols, distinct=True)
    assert {one.kind for one in decoded} == {"ephemeris", "news", "weather", "neighbour"}


def test_a_continuous_code_is_that_of_the_whole_stream_of_bits():
    spec = paged_spec(tables=CODE.format("continuous"))
    sets = all_sets(spec)
    expected = convolve(spec.channel, sent_bits(sets, START, 48))[600:]
    levels = np.frombuffer(
        b"".join(navmsg.broadcast(sets, START + 6 * SECOND, 42, symbols="soft")), "i1"
    )
    assert np.array_equal(levels < 0, expected)


def test_memory_does_not_grow_with_the_span():
    spec = paged_spec(keys="bit_rate = 300")
    sets = all_sets(spec)

    def peak(span):
        tracemalloc.start()
        assert sum(map(len, navmsg.broadcast(sets, START, span))) == 300 * span // 8
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(480) * 1.3 > peak(1200)


def test_frames_are_packed_as_the_schemas_build_them():
    rng = np.random.default_rng(1)
    for spec in navmsg.builtin_specs():
        for message in spec.messages[:3]:
            fields = (message.fields[name] for name in message.data_fields)
            raw = {f.name: int(rng.integers(*f.integer_range, endpoint=True)) for f in fields}
            built = int.from_bytes(spec.schemas[message.name].build(raw)) >> (-message.bits % 8)
            assert packed_frame(message, raw) == built, (spec.name, message.name)


def test_the_command_writes_hex_that_explain_reads(cli, tmp_path):
    spec = paged_spec()
    navmsg.write_sets(all_sets(spec), tmp_path / "sets.json")
    (tmp_path / "quick.toml").write_text(paged_text('["orbit2", "orbit1"]', "bit_rate = 300"))
    command = ("encode", "sets.json", "--broadcast", "-o", "out.txt")
    cli(*command, "--spec", "quick.toml", "--span", "3s")
    lines = [line.split() for line in (tmp_path / "out.txt").read_text().splitlines()]
    assert [line[2] for line in lines] == ["orbit2", "orbit1", "orbit2"]
    assert lines[1][:2] == [format_time(START + SECOND), "L07"]
    assert "86401 s" in cli("explain", lines[1][-1], "--spec", "quick.toml").out
    assert "none from 2020" in cli(*command, "--start", "2020-01-01", "--span", "1h", status=2).err
    assert "need --broadcast" in cli("encode", "sets.json", "-o", "x", "--span", "1h", status=2).err


def test_a_spec_with_no_schedule_has_no_broadcast(sets):
    with pytest.raises(navmsg.NavmsgError, match=r"leo-kepler20 has no table \[schedule\]"):
        navmsg.broadcast(sets)
