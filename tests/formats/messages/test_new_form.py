"""A new form of message file is one file, and its name in one list."""

import sys

import pytest

import navmsg
from navmsg.formats import messages
from navmsg.formats.messages import set_reader

BIT_LOG_MODULE = """
from navmsg.codec.captures import Capture
from navmsg.codec.assembly.frames import Channel
from navmsg.files.io import as_lines
from navmsg.formats.messages.message_file import MessageForm


def captures(chunks):
    for line in as_lines(chunks):
        if line:
            _, prn, bits = line.split()
            yield Capture("gps-lnav", int(bits, 2), Channel(int(prn)))


FORM = MessageForm(
    name="bit log",
    recognises=lambda head: head.startswith("PRN "),
    read=lambda file, chunks: file.decoded(captures(chunks)),
)
"""


@pytest.fixture(autouse=True)
def bit_log_form(tmp_path, monkeypatch):
    (tmp_path / "bit_log.py").write_text(BIT_LOG_MODULE)
    monkeypatch.setattr(messages, "__path__", [*messages.__path__, str(tmp_path)])
    monkeypatch.setattr(set_reader, "TEXT_FORMS", [*set_reader.TEXT_FORMS, "bit_log"])
    yield
    sys.modules.pop(f"{messages.__name__}.bit_log", None)


def test_its_frames_are_decoded(read, three_sets):
    text = ""
    for prn, ephemeris in enumerate(three_sets, 1):
        text += "".join(f"PRN {prn} {frame:0300b}\n" for frame in ephemeris.spec.frames(ephemeris))
    assert read(text, near="2023-01-01") == three_sets


def test_the_refusal_names_it(read):
    with pytest.raises(
        navmsg.NavmsgError, match="no set file, RINEX, hex log, frame list or bit log"
    ):
        read("Minutes of the meeting.\n" * 9)
