"""CRCs and parity matrices that a spec itself defines."""

import binascii
import json
import random
import re
import zlib
from pathlib import Path

import construct
import pytest

import navmsg
from navmsg.codec.checks.crc import Crc
from navmsg.codec.language.field_parser import read_field
from navmsg.codec.language.toml_table import TomlTable
from navmsg.firmware.samples import sample_sets
from tests.firmware.helpers import needs_compiler
from tests.helpers import edited_spec

MANUAL = (Path(__file__).parents[2] / "docs/specs.md").read_text()
ONES_32, ONES_64 = 2**32 - 1, 2**64 - 1
# Cook's catalogue of parametrised CRC algorithms, with the CRC of "123456789".
CATALOGUE = {
    "CRC-3/GSM": (Crc(3, 0x3, 0, 0x7), 0x4),
    "CRC-5/USB": (Crc(5, 0x05, 0x1F, 0x1F, True, True), 0x19),
    "CRC-8/SMBUS": (Crc(8, 0x07), 0xF4),
    "CRC-12/UMTS": (Crc(12, 0x80F, 0, 0, False, True), 0xDAF),
    "CRC-16/IBM-3740": (Crc(16, 0x1021, 0xFFFF), 0x29B1),
    "CRC-16/RIELLO": (Crc(16, 0x1021, 0xB2AA, 0, True, True), 0x63D0),
    "CRC-24/OPENPGP": (Crc(24, 0x864CFB, 0xB704CE), 0x21CF02),
    "CRC-32/BZIP2": (Crc(32, 0x04C11DB7, ONES_32, ONES_32), 0xFC891918),
    "CRC-64/XZ": (Crc(64, 0x42F0E1EBA9EA3693, ONES_64, ONES_64, True, True), 0x995DC9BBDF1939FA),
}
# GLONASS ICD 5.1, Table 4.13: the bits that C1 to C7 sum, beside β1 to β7.
GLONASS_SUMS = (
    [9, 10, 12, 13, 15, 17, 19, *range(20, 35, 2), *range(35, 66, 2), *range(66, 85, 2)],
    [9, 11, 12, 14, 15, 18, 19]
    + [n + k for n in (21, 25, 29, 33, *range(36, 65, 4), *range(67, 84, 4)) for k in (0, 1)],
    [10, 11, 12, 16, 17, 18, 19, 85]
    + [n + k for n in (23, 31, 38, 46, 54, 62, 69, 77) for k in range(4)],
    [*range(13, 20), *range(27, 35), *range(42, 50), *range(58, 66), *range(73, 81)],
    [*range(20, 35), *range(50, 66), *range(81, 86)],
    range(35, 66),
    range(66, 86),
)


def from_manual(name):
    return re.search(rf'(?s)\{{ name = "{name}".*?\}}', MANUAL).group()


def field_at(start, text):
    return read_field(TomlTable.parse(f"f = {text}", "mine.toml").table("f"), start, {}, {})


def with_trailer(*fields, edits=()):
    return edited_spec("leo-kepler16", ("trailer = .*", f"trailer = [{', '.join(fields)}]"), *edits)


def crc_field(name, crc, covers):
    keys = [f"{key} = {json.dumps(value)}" for key, value in crc._asdict().items()]
    return f'{{ name = "{name}", check = "crc", covers = {covers}, {", ".join(keys)} }}'.replace(
        "width", "bits"
    )


def spec_of_all_checks():
    crcs = [
        crc_field(f"check{number}", crc, [[number, 100], [200, 202 + number]])
        for number, (crc, _) in enumerate(CATALOGUE.values())
    ]
    matrices = [
        '{ name = "p", bits = 3, check = "parity-matrix", sums = [[[0, 479], 482], [7], [9, 99]] }',
        '{ name = "q", bits = 2, check = "parity-matrix", sums = [[480, 75], [[300, 310]]] }',
    ]
    return with_trailer(*matrices, *crcs, from_manual("bch_a"), from_manual("bch_b"))


@pytest.mark.parametrize("name", CATALOGUE)
def test_catalogued_check_values(name):
    crc, check_value = CATALOGUE[name]
    field = field_at(72, crc_field("check", crc, [[0, 71]]))
    assert field.check_bits(int.from_bytes(b"123456789")) == check_value


@pytest.mark.parametrize(
    ("field", "size", "peer"),
    [
        (from_manual("crc32"), 4, zlib.crc32),
        (
            '{ name = "c", bits = 16, check = "crc", polynomial = 0x11021, initial = 0x1D0F }',
            2,
            lambda data: binascii.crc_hqx(data, 0x1D0F),
        ),
    ],
)
def test_frames_end_in_the_crc_of_a_peer(field, size, peer):
    spec = with_trailer(field)
    frame = spec.encode(sample_sets(spec))
    assert int.from_bytes(frame[-size:]) == peer(frame[:-size])
    assert spec.messages[0].has_crc


def test_bch_follows_the_shift_register_of_the_beidou_icd():
    field = field_at(52, from_manual("bch_a"))
    for information in range(2**11):
        d0 = d1 = d2 = d3 = 0
        for digit in f"{information:011b}":
            feedback = d3 ^ int(digit)
            d0, d1, d2, d3 = feedback, d0 ^ feedback, d1, d2
        assert field.check_bits(information) == int(f"{d3}{d2}{d1}{d0}", 2)


def test_the_glonass_check_of_the_manual_zeroes_the_sums_of_the_icd():
    field = field_at(77, from_manual("kx"))
    generator = random.Random(1)
    for _ in range(50):
        data = f"{generator.getrandbits(77):077b}"
        check = field.check_bits(int("".join(data[bit] for bit in field.covered_bits), 2))
        bit = dict(zip(range(85, 0, -1), map(int, f"{data}{check:08b}"), strict=True))
        for beta, summed in enumerate(GLONASS_SUMS, 1):
            assert (bit[beta] + sum(bit[number] for number in summed)) % 2 == 0
        assert sum(bit.values()) % 2 == 0


def test_every_decoder_takes_the_frame_and_refuses_any_wrong_bit():
    spec = spec_of_all_checks()
    (sample,) = sample_sets(spec)
    good = spec.encode([sample])
    bits = spec.frame_bits
    damaged = [
        (int.from_bytes(good) ^ (1 << (8 * len(good) - 1 - bit))).to_bytes(len(good))
        for bit in range(bits)
    ]
    stream = b"".join([*damaged, good, bytes(byte ^ 0xFF for byte in good)])
    assert list(spec.decode(stream)) == [sample, sample]
    assert spec.decode_batch(stream)["ephemeris"]["m0"].tolist() == 2 * [sample.raw["m0"]]
    assert spec.struct.parse(good).m0 == sample.raw["m0"]
    for frame in damaged[40::7]:
        with pytest.raises(construct.ChecksumError):
            spec.struct.parse(frame)


def test_only_a_strong_crc_finds_frames_without_a_sync_word():
    no_sync_word = [(", constant = 0xE4", "")]
    spec = with_trailer(from_manual("crc32"), edits=no_sync_word)
    sets = sample_sets(spec) + sample_sets(spec, seed=1)
    shifted = (int.from_bytes(spec.encode(sets)) << 3).to_bytes(200)
    assert list(spec.decode(shifted)) == sets
    with pytest.raises(navmsg.SpecError, match="a CRC of at least 16 bits"):
        with_trailer(from_manual("bch_a"), edits=no_sync_word)


@needs_compiler
def test_the_commands_know_the_checks(cli):
    spec = spec_of_all_checks()
    Path("my.toml").write_text(spec.text)
    assert "conforms" in cli("conform", "--spec", "my.toml", "--self").out
    assert "crc 0x11021" in cli("specs", "my.toml").out
    *_, bch = json.loads(cli("specs", "my.toml", "--json").out)["messages"]["ephemeris"]
    assert bch["code"]["polynomial"] == 0b0011
    assert (
        "WRONG" not in cli("explain", "--spec", "my.toml", spec.encode(sample_sets(spec)).hex()).out
    )
    navmsg.write_icd(spec, "icd.md")
    document = Path("icd.md").read_text()
    assert "| 16 | 0x11021 | 0xb2aa | 0x0 | yes | yes | 0x63d0 |" in document
    assert "1. bits 0–8, 10–98, 100–479\n2. bits 7\n3. bits 9, 99\n" in document


def test_each_parameter_enters_the_fingerprint():
    changes = [{}, {"polynomial": 0x8005}, {"initial": 1}, {"final_xor": 1}]
    changes += [{"reflect_in": True}, {"reflect_out": True}]
    fields = [crc_field("c", Crc(16, 0x1021)._replace(**change), [[0, 479]]) for change in changes]
    assert len({with_trailer(field).fingerprint for field in fields}) == len(changes)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('check = "crc"', "'polynomial' is missing"),
        ('check = "crc", polynomial = 6', "lacks the term 1"),
        ('check = "crc", polynomial = 9', "no polynomial of degree 2"),
        ('check = "crc", polynomial = 7, initial = 4', "initial must be from 0 to 3"),
        ('check = "crc", polynomial = 7, reflect_in = true', "covers 10 bits"),
        ('check = "crc", polynomial = 7, covers = [[0, 4], [4, 5]]', "must not overlap"),
        ('check = "gps-solved", polynomial = 7', "unknown key 'polynomial'"),
        ("polynomial = 7", "unknown key 'polynomial'"),
        ('check = "parity-matrix", sums = [[1]]', "each of 2 bits"),
        ('check = "parity-matrix", sums = [[1], [12]]', "from 0 to 11"),
        ('check = "parity-matrix", sums = [[1], 2]', "must list bits"),
        ('check = "parity-matrix", sums = [[1], [2, [0, 3]]]', "bit 2 twice"),
        ('check = "parity-matrix", sums = [[1, 11], [10]]', "its own sum"),
        ('check = "parity-matrix", sums = [[1], [1, 10]]', "checks nothing"),
    ],
)
def test_wrong_use_is_refused(keys, cause):
    with pytest.raises(navmsg.SpecError, match=cause):
        field_at(10, f'{{ name = "c", bits = 2, {keys} }}')
