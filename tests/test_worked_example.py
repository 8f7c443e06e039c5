"""docs/worked-example.md, followed step by step, and the slips that its reader may make."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import navmsg
from navmsg.codec.language.spec_writer import format_document

FOLDER = Path(__file__).parents[1] / "docs/worked-example"
PAGE = FOLDER.with_suffix(".md").read_text()
DRAFT = (FOLDER / "draft.toml").read_text()
AURORA = (FOLDER / "aurora.toml").read_text()
CLOCK_PAGE = "b382024029107495a24c41456f300002155d7f4000000000000000000000000000000d6951f0"
ORBIT_PAGE = "b381024029007f9c4165f68a76f9c7ffcdf6e40b8805fa3cbffe004037fac200ff10082a9d60"
FRAME_LIST = (
    f"2025-01-01T01:00:00\tL02\torbit\t{ORBIT_PAGE}\n"
    f"2025-01-01T01:00:01\tL02\tclock\t{CLOCK_PAGE}\n"
)


def spec_of(text, folder):
    (folder / "edited.toml").write_text(text)
    return navmsg.load_spec(folder / "edited.toml")


def expanded(word):
    return sorted(Path().glob(word)) if "*" in word else [word]


def comparable(text):
    """Decimals may differ in their last digit from machine to machine, so one is kept."""
    return " ".join(re.sub(r"(\d\.\d)\d+", r"\1", text).split())


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_commands_print_what_the_page_shows(cli):
    shutil.copytree(FOLDER, ".", dirs_exist_ok=True)
    steps = re.findall(r"(?s)```sh\n(.*?)```\n\n```text\n(.*?)```", PAGE)
    assert len(steps) == PAGE.count("```sh")
    for commands, shown in steps:
        printed = ""
        for command in commands.splitlines():
            _, *words = shlex.split(command)
            done = cli(*(argument for word in words for argument in expanded(word)))
            printed += done.out + done.err
        for design_note in re.findall(r"(?m)^  note +(.*)", printed):
            assert printed.count(design_note) == 1
        for line in shown.replace("...\n", "").splitlines():
            assert comparable(line) in comparable(printed)
    assert navmsg.load_spec("aurora.toml") == navmsg.load_spec(FOLDER / "aurora.toml")
    designed = tomllib.loads(Path("aurora.toml").read_text())
    spares = [
        field["name"]
        for message in designed["message"]
        for field in message["fields"]
        if field["name"].startswith("spare")
    ]
    assert spares == ["spare_orbit", "spare_clock", "spare_iono", "spare_almanac"]


def test_the_page_quotes_its_files():
    lines = {line for path in FOLDER.iterdir() for line in path.read_text().splitlines()}
    quoted = "".join(re.findall(r"(?s)```toml\n(.*?)```", PAGE)).splitlines()
    assert set(quoted) - lines == {"  # and so on"}


def test_a_spare_does_not_make_a_page_part_of_the_ephemeris(tmp_path):
    layouts = spec_of(DRAFT, tmp_path).layouts
    assert [message.name for message in layouts["ephemeris"].messages] == ["orbit", "clock"]
    assert "spare_iono_1" in layouts["klobuchar"].fields
    assert "spare_clock_1" not in layouts["status"].fields


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"parity"', '"crc"', "the message 'orbit' already has a field of this name"),
        ('"spare_clock", bits = 126', '"spare_orbit", bits = 9', "set ephemeris.*rename this one"),
    ],
)
def test_a_clash_of_names_says_where_it_is(old, new, message, tmp_path):
    with pytest.raises(navmsg.SpecError, match=message):
        spec_of(DRAFT.replace(old, new), tmp_path)


def test_a_rewritten_spec_keeps_its_crc_in_hex():
    assert "polynomial = 0x5D6DCB, initial = 0xFEDCBA" in format_document(tomllib.loads(DRAFT))


def test_the_range_of_a_counter_is_shown_to_the_digit(cli):
    assert re.search(r"orbit_tow .* 1048575\n", cli("specs", FOLDER / "draft.toml").out)


def test_a_frame_list_is_read_back_and_a_bad_line_costs_only_itself(cli):
    Path("list.txt").write_text(FRAME_LIST + "2025-01-01T01:00:02\tL02\tclock\tb382\n")
    done = cli("decode", "list.txt", "--spec", FOLDER / "aurora.toml", "-o", "sets.json")
    assert "2 sets from 2 frames, 0 of other types, 1 rejected" in done.err
    assert "; by kind: ephemeris 1, status 1" in done.err
    sets = {each.kind: each for each in navmsg.read_sets("sets.json")}
    assert sets["status"].values["power"] == -1.5
    assert sets["ephemeris"].satellite == "L02"
    assert "give --spec" in cli("decode", "list.txt", "-o", "other.json", status=2).err


def test_a_frame_list_may_hold_frames_of_several_lengths(tmp_path):
    uncoded, _ = AURORA.split("[schedule]")
    shorter = uncoded.replace("type = 1\nbits = 300", "type = 1").replace(
        '"spare_orbit", bits = 8', '"spare_orbit", bits = 2'
    )
    spec = spec_of(shorter, tmp_path)
    (tmp_path / "list.txt").write_text(FRAME_LIST)
    assert spec.messages[0].bits == 294
    with pytest.warns(navmsg.NavmsgWarning):  # the orbit's page no longer passes its CRC
        sets = navmsg.read_sets(tmp_path / "list.txt", spec=spec)
    assert [each.kind for each in sets] == ["status"]


def test_symbols_read_as_bits_get_advice(cli):
    Path("soft.bin").write_bytes(b"\x7f\x81\x81" * 200)
    done = cli("decode", "soft.bin", "--spec", FOLDER / "aurora.toml", "-o", "s.json", status=2)
    assert "channel symbols need --symbols" in done.err
