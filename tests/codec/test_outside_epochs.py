"""Frames with no header, and epochs that travel outside them."""

import pytest

import navmsg
from navmsg.errors import NavmsgError, SpecError
from navmsg.geo.time import SECOND, parse_time
from tests.helpers import edited_spec

FIRST = "2024-01-11T06:00:00"
STATE = navmsg.load_spec("ntn-state")
INTEGERS = (-2654549, 4386991, 1594205, 14581, -34487, 120182)
WIDTHS = (26, 26, 26, 18, 18, 18)
FRAME = "".join(f"{raw % 2**bits:0{bits}b}" for raw, bits in zip(INTEGERS, WIDTHS, strict=True))


def stream(bits):
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8)


def seconds(sets):
    return [(found.reference_time - parse_time(FIRST)) / SECOND for found in sets]


@pytest.mark.parametrize("chunk", [1, 7, 1000])
def test_frames_stand_back_to_back_and_leftover_bits_are_counted(chunk):
    data = stream(3 * FRAME + 20 * "1")
    sets = STATE.decode(data[start : start + chunk] for start in range(0, len(data), chunk))
    assert [tuple(found.raw.values()) for found in sets] == 3 * [INTEGERS]
    assert sets.counts.skipped_bits == 20
    assert STATE.encode(sets) == stream(3 * FRAME)


def test_such_frames_are_never_found_unasked():
    assert navmsg.decode(stream(40 * FRAME)) == []
    with pytest.raises(NavmsgError, match="decode it alone"):
        navmsg.Decoder(STATE, navmsg.load_spec("leo-kepler16"))
    with pytest.raises(SpecError, match="back_to_back = true"):
        edited_spec("ntn-state", ("back_to_back = true", ""))


def test_equal_frames_get_their_own_epochs():
    data = stream(3 * FRAME)
    assert seconds(navmsg.decode(data, STATE, epoch=f"{FIRST}/10s", distinct=True)) == [0, 10, 20]
    listed = [FIRST, "2024-01-11T06:00:00.001", "2024-01-11T05:59:00"]
    assert seconds(STATE.decode(data, epoch=listed)) == [0, 0.001, -60]


def test_an_epoch_is_never_guessed():
    data = stream(2 * FRAME)
    with pytest.raises(NavmsgError, match="give epoch="):
        navmsg.evaluate(STATE.decode(data), FIRST)
    with pytest.raises(NavmsgError, match="more sets than the 1 epoch"):
        STATE.decode(data, epoch=FIRST)
    with pytest.raises(NavmsgError, match="3 epochs given, for 2 sets"):
        STATE.decode(data, epoch=3 * [FIRST])


def test_a_step_is_refused_once_a_frame_is_lost():
    marked = edited_spec(
        "ntn-state", (r"fields = \[", 'fields = [{ name = "mark", bits = 4, constant = 9 },')
    )
    good, bad = "1001" + FRAME, "0110" + FRAME  # the bad one would pass if it were inverted
    assert marked.decode(stream(good + bad + good)).counts.rejected_frames == 1
    with pytest.raises(NavmsgError, match="frames were lost"):
        marked.decode(stream(good + bad + good), epoch=f"{FIRST}/10s")


def test_a_file_of_epochs_gives_satellites_and_validities(tmp_path):
    data, epochs = tmp_path / "ntn.bin", tmp_path / "epochs.txt"
    data.write_bytes(stream(2 * FRAME))
    epochs.write_text(f"# serving cell, neighbour\n{FIRST} L07 30s\n{FIRST} C01\n")
    sets = navmsg.read_sets(data, STATE, epoch=epochs)
    assert [found.satellite for found in sets] == ["L07", "C01"]
    assert [(found.valid_span[1] - found.reference_time) / SECOND for found in sets] == [30, 240]
    navmsg.write_sets(sets, tmp_path / "sets.json")
    assert navmsg.read_sets(tmp_path / "sets.json") == sets
    with pytest.raises(NavmsgError, match="travels outside the message"):
        navmsg.read_sets(data, STATE)
    epochs.write_text(f"{FIRST}\nnoon\n")
    with pytest.raises(NavmsgError, match="line 2"):
        navmsg.read_sets(data, STATE, epoch=epochs)


@pytest.mark.filterwarnings("ignore:.*do not name their satellite")
def test_the_commands_carry_epochs_beside_a_stream(cli, tmp_path):
    (tmp_path / "in.bin").write_bytes(stream(2 * FRAME))
    cli(
        "encode",
        "in.bin",
        "--spec",
        "ntn-state",
        "--epoch",
        f"{FIRST}/30s",
        "-o",
        "out.bin",
        "--epochs",
        "epochs.txt",
    )
    assert (tmp_path / "out.bin").read_bytes() == stream(2 * FRAME)
    cli("decode", "out.bin", "--spec", "ntn-state", "--epoch", "epochs.txt", "-o", "sets.json")
    assert seconds(navmsg.read_sets(tmp_path / "sets.json")) == [0, 30]
    cli("eval", "out.bin", "--spec", "ntn-state", "--epoch", "epochs.txt", "-o", "orbit.csv")
    (track,) = navmsg.read_orbits(tmp_path / "orbit.csv").values()
    assert track.times[0] == parse_time(FIRST)
    assert track.positions[0] == pytest.approx([1.3 * raw for raw in INTEGERS[:3]], abs=1e-3)
    explained = cli("explain", stream(FRAME).hex(), "--spec", "ntn-state", "--epoch", FIRST)
    assert "to 2024-01-11T06:04:00" in explained.out
