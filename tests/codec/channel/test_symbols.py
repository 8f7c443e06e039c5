"""Streams of symbols."""

import itertools
import json

import numpy as np
import pytest

import navmsg
from navmsg.codec.channel.code import APPENDED, ChannelCode
from navmsg.codec.channel.encoding import convolve, with_tail
from navmsg.codec.channel.symbols import levels_of
from navmsg.codec.channel.viterbi import viterbi
from navmsg.codec.gnss.channel_codes import SIGNAL_CODES
from navmsg.errors import NavmsgError, SpecError
from tests.codec.channel.coded_specs import GALILEO, TABLES, coded_spec, with_channel
from tests.codec.made_sets import random_set
from tools import bit_error_rate

every_code = pytest.mark.parametrize("name", [*TABLES, "galileo-inav", "galileo-fnav", "gps-cnav"])
NEAR = "2024-01-11"


def made_sets(spec, number=4):
    tails = {name: 0 for name in spec.fields if name.endswith("tail")}
    return [random_set(spec, seed, **tails) for seed in range(number)]


def soft_symbols(spec, sets):
    return np.frombuffer(spec.encode(sets, symbols="soft"), np.int8) / 127


def as_bytes(levels):
    return np.clip(np.round(32 * levels), -127, 127).astype(np.int8).tobytes()


def decoded(spec, data, symbols="soft"):
    return spec.decode(data, near=NEAR, symbols=symbols)


def test_symbols_of_another_encoder_give_e21_and_are_made_again(data):
    path = data / "signals/galileo_e1b_symbols.bin"
    found = navmsg.decode(path.read_bytes(), satellite="E21", symbols="hard", near=NEAR)
    assert (found.counts.blocks, found.counts.damaged_blocks, found.counts.frames) == (48, 0, 24)
    values = found[0].values
    assert (values["issue"], values["time_of_week"]) == (48, 259200)
    assert values["m0"] == pytest.approx(2.583259511699, abs=1e-12)
    assert values["sqrt_a"] == pytest.approx(5440.588203430, abs=1e-9)
    theirs = np.unpackbits(np.frombuffer(path.read_bytes(), np.uint8)).reshape(-1, 500)
    ours = soft_symbols(found[0].spec, found[:1]).reshape(-1, 500) < 0
    assert {tuple(page) for page in ours} <= {tuple(page) for page in theirs}


def test_the_encoder_gives_a_textbook_example():
    code = ChannelCode(3, (0o7, 0o5), (False, False), APPENDED, 4)
    symbols = convolve(code, with_tail(code, np.array([1, 0, 1, 1], np.uint8)))
    assert "".join(map(str, symbols)) == "111000010111"


def test_a_lone_one_gives_the_taps_of_is_gps_200():
    symbols = convolve(SIGNAL_CODES["gps-cnav"], np.array([1, 0, 0, 0, 0, 0, 0], np.uint8))
    assert symbols[0::2].tolist() == [1, 1, 1, 1, 0, 0, 1]
    assert symbols[1::2].tolist() == [1, 0, 1, 1, 0, 1, 1]


def test_viterbi_finds_what_a_search_of_all_blocks_finds():
    code = ChannelCode(7, (0o171, 0o133), (False, True), APPENDED, 8)
    blocks = [with_tail(code, np.array(b, np.uint8)) for b in itertools.product((0, 1), repeat=8)]
    words = np.array([levels_of(convolve(code, block)) for block in blocks])
    for received in np.random.default_rng(0).integers(-128, 128, (50, code.coded_symbols)):
        bits, correlation = viterbi(code, received)
        assert correlation == max(words @ received) == levels_of(convolve(code, bits)) @ received


def test_the_error_rate_at_3_db_lies_at_the_union_bound():
    errors, bits = bit_error_rate.measure("soft", 3.0, least_errors=300)
    assert abs(bit_error_rate.distance_db("soft", 3.0, errors / bits)) < 0.3


@every_code
@pytest.mark.parametrize("form", ["hard", "soft"])
def test_a_clean_stream_gives_its_sets_and_no_losses(name, form):
    spec = coded_spec(name)
    sets = made_sets(spec, 3)
    found = decoded(spec, navmsg.encode(sets, symbols=form), form)
    assert [one.raw for one in found] == [one.raw for one in sets]
    assert found.counts.describe_losses() == ""


@every_code
@pytest.mark.parametrize(("offset", "polarity"), [(0, -1), (1, 1), (77, -1), (1003, 1)])
def test_noise_offset_polarity_and_chunks_change_nothing(name, offset, polarity):
    spec, rng = coded_spec(name), np.random.default_rng(offset)
    sets = made_sets(spec)
    sent = np.concatenate([np.zeros(offset), polarity * soft_symbols(spec, sets), np.zeros(40)])
    stream = as_bytes(rng.normal(sent, 0.42 if name == "continuous" else 0.52))
    whole = decoded(spec, stream)
    assert [one.raw for one in whole] == [one.raw for one in sets]
    pieces = decoded(spec, [stream[k : k + 37] for k in range(0, len(stream), 37)])
    assert (pieces, pieces.counts) == (whole, whole.counts)


@pytest.mark.parametrize("name", ["appended", "galileo-fnav"])
@pytest.mark.parametrize("damage", ["noise", "erased", "lost", "gained"])
def test_a_damaged_block_costs_only_itself_and_is_counted(name, damage):
    spec = coded_spec(name)
    blocks = list(soft_symbols(spec, made_sets(spec)).reshape(-1, spec.channel_code.block_symbols))
    size = len(blocks[2])
    blocks[2] = {
        "noise": np.random.default_rng(0).normal(size=size),
        "erased": np.zeros(size),
        "lost": np.delete(blocks[2], size // 2),
        "gained": np.insert(blocks[2], size // 2, [1, 1, -1]),
    }[damage]
    found = decoded(spec, as_bytes(np.concatenate(blocks)))
    assert len(found) == 3
    counts = found.counts
    assert (counts.blocks, counts.damaged_blocks) == (len(blocks), 1)
    assert "1 block damaged" in counts.describe_losses()


def test_a_ruined_sync_pattern_and_a_change_of_polarity_cost_nothing():
    spec = coded_spec("galileo-inav")
    blocks = soft_symbols(spec, made_sets(spec)).reshape(-1, 250)
    blocks[3, :5] *= -1
    blocks[7:] *= -1
    assert len(decoded(spec, as_bytes(blocks.ravel()))) == 4


def test_a_continuous_code_recovers_from_a_slip():
    spec = coded_spec("gps-cnav")
    sets = made_sets(spec)
    found = decoded(spec, as_bytes(np.delete(soft_symbols(spec, sets), 2100)))
    assert [one.raw for one in found] == [one.raw for one in (sets[0], *sets[2:])]


def test_a_tail_in_the_frame_is_sent_as_zeros():
    spec = coded_spec("galileo-fnav")
    ones = {name: 63 for name in spec.fields if name.endswith("tail")}
    with_ones = spec.encode([random_set(spec, 0, **ones)], symbols="hard")
    assert with_ones == spec.encode(made_sets(spec, 1), symbols="hard")


def test_the_table_enters_the_fingerprint():
    specs = [navmsg.load_spec("leo-kepler16"), *map(coded_spec, TABLES)]
    assert len({spec.fingerprint for spec in specs}) == len(specs)
    assert coded_spec("in-frame").channel == SIGNAL_CODES["galileo-inav"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('["171", "133"]', "[171, 133]", "octal numbers in quotes"),
        ('"171"', '"181"', "octal numbers in quotes"),
        ('"171"', '"371"', "has 8 bits"),
        ('"171", "133"', '"170", "132"', "common factor"),
        ('"171", "133"', '"161", "131"', "common factor"),
        ("[false, true]", "[1]", "for each generator"),
        ('"in-frame"', '"continuous"', "no block_bits"),
        ("= 120", "= 100", "no whole number of blocks"),
        ("= 120", "= 80", "bit 74 of message 'word1' is in a block's tail"),
        ("rows = 8", "rows = 7", "not the 240 coded symbols"),
        ("0101100000", "0x160", "sync must be"),
        ("sync", "synch", "unknown key 'synch'"),
    ],
)
def test_a_wrong_table_is_refused(old, new, cause):
    with pytest.raises(SpecError, match=rf"line \d+, \[channel\].*{cause}"):
        with_channel(GALILEO.replace(old, new), "galileo-inav")


def test_specs_of_different_codes_share_no_decoder():
    with pytest.raises(NavmsgError, match="one channel code"):
        navmsg.Decoder(coded_spec("gps-cnav"), coded_spec("galileo-inav"), symbols="soft")


def test_commands_write_and_read_symbols(cli, tmp_path, orbit):
    (tmp_path / "mine.toml").write_text(coded_spec("interleaved").text)
    sets = navmsg.fit(orbit, tmp_path / "mine.toml")[:3]
    navmsg.write_sets(sets, "sets.json")
    cli("encode", "sets.json", "-o", "soft.bin", "--symbols", "soft")
    stream = ("soft.bin", "--spec", "mine.toml", "--symbols")
    counts = json.loads(cli("decode", *stream, "soft", "-o", "back.json", "--json").out)
    assert (counts["blocks"], counts["damaged_blocks"]) == (6, 0)
    assert navmsg.read_sets("back.json") == sets
    assert navmsg.read_sets("soft.bin", "mine.toml", symbols="soft") == sets
    assert "positions" in cli("eval", *stream, "soft", "-o", "orbit.csv").err

    def refusal(*arguments):
        return cli(*arguments, status=2).err

    assert "read as hard symbols" in refusal("decode", *stream, "hard", "-o", "no.json")
    assert "hard or soft" in refusal("decode", *stream, "firm", "-o", "no.json")
    assert "give --spec" in refusal("decode", "soft.bin", "--symbols", "soft", "-o", "no.json")
    assert "hex text" in refusal("encode", "sets.json", "--symbols", "soft", "-o", "no.txt")
    navmsg.write_sets(navmsg.fit(orbit, "leo-kepler16")[:1], "plain.json")
    assert "no table [channel]" in refusal("encode", "plain.json", "--symbols", "hard", "-o", "no")
    assert not list(tmp_path.glob("no*"))
