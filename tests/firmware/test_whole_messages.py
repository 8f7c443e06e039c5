"""Pages, kinds of set and frames that follow: the C, the cases and the document."""

import re
import subprocess
from collections import defaultdict

import pytest

import navmsg
from navmsg.catalog import spec_from_text
from navmsg.codec import captures
from navmsg.firmware.cases import line, to_hex
from navmsg.firmware.compiler import STRICT_FLAGS, build_driver
from navmsg.firmware.rendering import identifier
from navmsg.firmware.sample_frames import frame_text
from navmsg.firmware.set_cases import set_cases
from navmsg.firmware.set_shapes import own_integers, shapes_of
from tests.codec import whole_message
from tests.firmware.helpers import assert_c_conforms_and_survives_fuzzing, needs_compiler


def sets_of_reply(reply):
    return re.findall(r"[a-z]\w*(?: -?\d+)+", reply)


def steady(spec, kind, integers):
    """The decoder drops a set that differs from the last only in its volatile fields."""
    pairs = zip(shapes_of(spec)[kind].fields.values(), integers, strict=True)
    return kind, *(raw for field, raw in pairs if not field.volatile_in)


def with_more_pages(count):
    """Each is an own kind of set, named as the C names other things."""
    names = ["f", "set", "count", "eop", *(f"own{number}" for number in range(count - 4))]
    text = whole_message.TEXT
    for page, name in enumerate(names):
        text += f"""
[[set]]
name = "{name}"
[[message]]
name = "more{page}"
type = 9
page_field = "page"
pages = {page}
set = "{name}"
fields = [
  {{ name = "page", bits = 8 }},
  {{ name = "ephemeris", bits = 16 }},
  {{ name = "spare", bits = 52, constant = 0 }},
  {{ name = "more_spare", bits = 52, constant = 0 }},
]
"""
    return spec_from_text(text, "many.toml")


@needs_compiler
def test_a_users_whole_message_conforms(tmp_path):
    assert_c_conforms_and_survives_fuzzing(whole_message.SPEC, tmp_path)


@needs_compiler
def test_the_c_holds_more_than_32_messages(tmp_path):
    spec = with_more_pages(34)
    navmsg.generate_c(spec, tmp_path)
    result = navmsg.conform(spec, [build_driver(tmp_path, ["-O0", *STRICT_FLAGS])])
    assert result.passed, str(result)
    assert result.outcomes["kinds"].passed > 2 * 34


@pytest.mark.parametrize("spec", [whole_message.SPEC, "galileo-inav-full"])
def test_the_decoder_makes_the_sets_that_the_cases_ask_for(spec):
    spec = navmsg.load_spec(spec)
    for case in set_cases(spec):
        _, stream = case.request.split()
        decoded = spec.decode(bytes.fromhex(stream), near="2024-03-20")
        found = {
            steady(spec, one.kind, own_integers(one)) for one in decoded if one.kind != "other"
        }
        asked = (words.split() for words in sets_of_reply(case.reply))
        assert found == {steady(spec, kind, map(int, raw)) for kind, *raw in asked}, case.name


def test_a_subject_is_one_field_though_its_places_count_from_different_numbers():
    spec = navmsg.load_spec("beidou-d1")
    fields = shapes_of(spec)["almanac"].fields.values()
    (case,) = (case for case in set_cases(spec) if case.name == "almanac.2 alone")
    _, _, *integers = case.reply.split()
    subjects = [
        field.to_value(int(raw))
        for field, raw in zip(fields, integers, strict=True)
        if field.parameter == "subject_number"
    ]
    assert subjects == [25]  # page 1 of subframe 5


# The spec, a change to our C, and the requirement that must then fail.
FAULTS = {
    "ignores the page": ("beidou-d1", "page <= PAGE_RUNS[k].last", "1", "pages"),
    "takes one set of a frame": (
        "galileo-fnav-full",
        "    return galileo_fnav_full_assemble_more(assembler, frame, set);",
        "    galileo_fnav_full_set lost; const int status = galileo_fnav_full_assemble_more("
        "assembler, frame, set); while (!galileo_fnav_full_assemble_more(assembler, frame, &lost));"
        " return status;",
        "kinds",
    ),
    "waits for every kind": (
        "galileo-fnav-full",
        "if (!assembler->held[index])",
        "if (!assembler->held[index] || (!place->kind && !assembler->last[0].message))",
        "kinds",
    ),
    "mixes two satellites' almanacs": (
        "galileo-inav-full",
        " || last->message != (int)PARTS[index - 1].message",
        "",
        "following",
    ),
    "joins across a loss": (
        "galileo-inav-full",
        "now.skipped_bits == last->skipped_bits",
        "1",
        "following",
    ),
    "joins too late": ("beidou-d1", "later <= part->follows_ns;", "later >= 0;", "following"),
    "delivers dummies": ("galileo-fnav-full", "all_match != 0", "0", "dummies"),
    "leaves a split field unsigned": (
        "galileo-fnav-full",
        "split->is_signed &&",
        "0 &&",
        "splitting",
    ),
}


@needs_compiler
@pytest.mark.parametrize("fault", sorted(FAULTS, key=FAULTS.get))
def test_the_kit_catches_a_receiver_that(fault, tmp_path):
    name, old, new, requirement = FAULTS[fault]
    _, source, *_ = navmsg.generate_c(name, tmp_path)
    assert old in source.read_text()
    source.write_text(source.read_text().replace(old, new))
    result = navmsg.conform(name, [build_driver(tmp_path, ["-O0"])])
    assert result.outcomes[requirement].failed


def test_the_document_says_how_each_set_is_made(tmp_path):
    navmsg.write_icd("galileo-fnav-full", tmp_path / "icd.md")
    text = (tmp_path / "icd.md").read_text()
    assert "| 2 | `page5`, `page6` following within 50 s | `page5`, `page6` | `svid` = 0 |" in text
    assert "| bits 4–15 of the field `node0` | `almanac` in place 2 |" in text
    examples = re.findall(r"```text\ndecode (\w+)\nok (.*)\n```", text)
    assert len(examples) == 4
    for stream, integers in examples:
        (found,) = navmsg.decode(bytes.fromhex(stream), "galileo-fnav-full", near="2024-03-20")
        assert line(found.kind, *own_integers(found)) == integers


# Reads lines of a channel, a time and a frame, as a tracking loop would hand them over.
RECEIVER = """
#include <stdio.h>
#include "X.h"
int main(void)
{
    static X_assembler assemblers[256];
    int channel;
    long long time;
    char hex[2 * CAPITALS_MAX_BYTES + 1];
    while (scanf("%d %lld %s", &channel, &time, hex) == 3) {
        uint8_t bytes[CAPITALS_MAX_BYTES] = { 0 };
        X_frame frame;
        X_set set;
        for (int k = 0; hex[2 * k]; k++) sscanf(hex + 2 * k, "%2hhx", &bytes[k]);
        if (X_unpack(bytes, sizeof bytes, &frame)) continue;
        NOTE_TIME
        X_status status = X_assemble(&assemblers[channel], &frame, &set);
        for (; !status; status = X_assemble_more(&assemblers[channel], &frame, &set)) {
            printf("%d", set.kind);
            for (int k = 0; k < CAPITALS_MAX_FIELDS; k++) printf(" %lld", (long long)set.raw[k]);
            puts("");
        }
    }
}
"""


def build_receiver(spec, folder):
    header, source, *_ = navmsg.generate_c(spec, folder)
    prefix = identifier(spec.name)
    has_time = "received_ns" in header.read_text()
    text = RECEIVER.replace("NOTE_TIME", "frame.received_ns = time;" if has_time else "")
    text = re.sub(r"\bX(?=[_.])", prefix, text).replace("CAPITALS", prefix.upper())
    (folder / "main.c").write_text(text)
    subprocess.run(["cc", "main.c", source, "-lm"], cwd=folder, check=True)
    return folder / "a.out"


def content(kind, fields, integers):
    """Without what changes from one broadcast of a set to the next, or with its sender."""
    return kind, *(
        raw
        for field, raw in zip(fields.values(), integers, strict=False)
        if field.parameter not in (None, "satellite_number") and not field.volatile_in
    )


@needs_compiler
@pytest.mark.parametrize(
    ("recording", "name"),
    [
        ("multi-20240202.ubx.gz", "galileo-inav-full"),
        ("233h_galfnav.txt.gz", "galileo-fnav-full"),
        ("233h_qzscnav.txt.gz", "qzss-cnav-full"),
    ],
)
def test_our_c_makes_the_same_sets_of_real_frames(data, tmp_path, monkeypatch, recording, name):
    spec = navmsg.load_spec(name)
    channels = defaultdict(lambda: len(channels))
    lines = []
    add = captures.Assembler.add

    def note_and_add(assembler, frame):
        satellite, time, source = frame.channel.satellite, frame.channel.time, frame.channel.source
        bits = frame_text(frame.message, frame.raw)
        lines.append(line(channels[satellite, source], time or 0, to_hex(bits)))
        return add(assembler, frame)

    monkeypatch.setattr(captures.Assembler, "add", note_and_add)
    decoded = navmsg.read_sets(data / "signals" / recording, spec=spec)
    shapes = shapes_of(spec)
    expected = {
        content(one.kind, shapes[one.kind].fields, own_integers(one))
        for one in decoded
        if one.kind != "other"
    }
    receiver = build_receiver(spec, tmp_path)
    found = set()
    for printed in subprocess.check_output(
        [receiver], input="\n".join(lines), text=True
    ).splitlines():
        number, *integers = map(int, printed.split())
        kind = list(shapes)[number]
        if kind != "other":
            found.add(content(kind, shapes[kind].fields, integers))
    assert len(expected) > 1
    assert found == expected
