"""Frames from bits and soft symbols, at the places where Python's encoder put them."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from navmsg.codec.channel.encoding import encode_bits
from navmsg.firmware.compiler import STRICT_FLAGS
from navmsg.firmware.samples import sample_sets


def frames_of(spec, sets):
    frames = []
    for seed in range(sets):
        for one in sample_sets(spec, seed=seed):
            for message, frame in zip(one.layout.messages, spec.frames(one), strict=True):
                frames.append(np.array(list(f"{frame:0{message.bits}b}"), np.uint8))
    return frames


@pytest.mark.parametrize("name", ["gps-lnav", "leo-pnt"])
def test_a_frame_comes_with_its_last_bit_and_tells_its_place_and_polarity(receiver_of, name):
    receiver, rng = receiver_of(name), np.random.default_rng(1)
    bits, expected = [], []
    for k, frame in enumerate(frames_of(receiver.spec, 3)):
        bits += [0] * int(rng.integers(0, 20))
        inverted = k % 2
        expected.append([len(bits), len(frame), inverted, len(bits) + len(frame)])
        bits += list(frame ^ inverted)
    assert receiver.search("b", bits) == expected
    from_bytes = receiver.search("B", np.packbits(bits))
    assert [found[:3] for found in from_bytes] == [found[:3] for found in expected]


def soft(symbols, rng, sigma):
    levels = 32 * (1 - 2.0 * symbols + rng.normal(0, sigma, len(symbols)))
    return list(np.clip(np.round(levels), -128, 127).astype(int))


def check_blocks(receiver):
    code, rng = receiver.spec.channel, np.random.default_rng(2)
    symbols, expected = [0] * 700, []  # lost symbols are no frame
    for k, frame in enumerate(frames_of(receiver.spec, 4)[:4]):
        sent, inverted = encode_bits(code, frame), k // 2
        if k == 1:  # in step with the frame before, the sync pattern is not needed
            sent[: len(code.sync) : 2] ^= 1
        else:
            symbols += soft(rng.integers(0, 2, 7 + k), rng, 0.5)
        expected.append([len(symbols), len(sent), inverted, len(symbols) + len(sent)])
        symbols += soft(sent ^ inverted, rng, 0.5)
    assert receiver.search("s", symbols) == expected


def test_blocks_are_found_in_noise_through_slips_and_a_change_of_polarity(receiver_of):
    check_blocks(receiver_of("leo-pnt"))


def check_continuous(receiver):
    code, rng = receiver.spec.channel, np.random.default_rng(3)
    frames = frames_of(receiver.spec, 2)[:2]
    symbols, expected = [], []
    for inverted in (0, 1):  # an odd number of symbols comes between the two
        lead = rng.integers(0, 2, 200).astype(np.uint8)
        sent = encode_bits(code, np.concatenate([lead, *frames, lead[: 200 - 190 * inverted]]))
        start = len(symbols) + len(lead) * code.symbols_per_bit
        for frame in frames:
            expected.append([start, len(frame) * code.symbols_per_bit, inverted])
            start += len(frame) * code.symbols_per_bit
        symbols += [*soft(sent ^ inverted, rng, 0.4), 5]
    assert [found[:3] for found in receiver.search("s", symbols)] == expected


def test_a_continuous_code_is_found_at_either_phase_and_polarity(receiver_of):
    check_continuous(receiver_of("continuous"))


def test_the_manuals_example_compiles(receiver_of):
    manual = (Path(__file__).parents[3] / "docs/c-receiver.md").read_text()
    (example,) = re.findall(r"(?s)```c\n(.*?)```", manual)
    command = ["cc", *STRICT_FLAGS, "-I.", "-fsyntax-only", "-xc", "-"]
    folder = receiver_of("leo-pnt").program.parent
    subprocess.run(command, input=example, text=True, cwd=folder, check=True)
