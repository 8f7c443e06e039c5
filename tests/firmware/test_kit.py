"""Verdicts and profiles, the report, random and recorded cases, and a board on a serial port."""

import json
import os
import select
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

import navmsg
from navmsg.firmware.board import Board, SerialSettings
from navmsg.firmware.compiler import build_driver
from navmsg.firmware.conformance import run_cases
from navmsg.firmware.profiles import Profile
from navmsg.firmware.program import NoReply, Program
from navmsg.firmware.random_cases import random_cases
from navmsg.firmware.recorded_cases import recorded_cases
from navmsg.firmware.samples import EQUINOX, sample_sets
from navmsg.progress import silent
from tests.firmware.helpers import needs_compiler

pytestmark = needs_compiler
SPEC = "leo-kepler16"


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    folder = tmp_path_factory.mktemp("c")
    navmsg.generate_c(SPEC, folder)
    return build_driver(folder, ["-O0"])


def behind(driver, edit):
    """Our C, with each request edited by sed."""
    return ["sh", "-c", 'sed -u -E "$1" | "$0"', str(driver), edit]


def always(reply):
    return ["sed", "-u", f"s/.*/{reply}/"]


def test_cases_not_run_make_it_incomplete_unless_a_profile_leaves_them_out(cli, driver):
    no_encoder = behind(driver, "s/^(pack|raw) /unknown /")
    options = ("conform", "--spec", SPEC, "--junit", "j.xml")
    report = json.loads(cli(*options, "--json", "--", *no_encoder, status=1).out)
    assert (report["verdict"], report["passed"]) == ("incomplete", False)
    assert report["requirements"]["pack"]["verdict"] == "incomplete"
    assert ElementTree.parse("j.xml").find("testcase[@name='pack']/error") is not None

    text = cli(*options, "--profile", "receiver", "--", *no_encoder).out
    assert "conforms, profile receiver" in text
    assert ElementTree.parse("j.xml").find("testcase/error") is None
    assert not navmsg.conform(SPEC, no_encoder, profile="integers-only").passed
    assert navmsg.conform(SPEC, no_encoder, profile="integers-only,receiver").passed


def test_one_case_not_run_is_enough(driver):
    result = navmsg.conform(SPEC, behind(driver, "1s/^/unknown /"))
    assert result.verdict == "incomplete"
    assert "1 not run" in result.summary
    assert "conforms" not in str(result)


@pytest.mark.parametrize("reply", ["unsupported", "reject", "ok"])
@pytest.mark.parametrize("profile", ["decode-only", "encode-only"])
def test_no_profile_passes_a_program_that_does_nothing(profile, reply):
    assert not navmsg.conform(SPEC, always(reply), profile=profile).passed


@pytest.mark.parametrize(
    ("profile", "error"), [("reciever", "receiver"), ("decode-only,encode-only", "leaves no case")]
)
def test_a_profile_must_exist_and_leave_cases(profile, error):
    with pytest.raises(navmsg.NavmsgError, match=error):
        navmsg.conform(SPEC, always("ok"), profile=profile)


def test_the_page_tells_what_was_tested_and_keeps_replies_as_text(cli):
    options = ("--spec", SPEC, "--html", "r.html", "--random", "1", "--seed", "4711")
    cli("conform", *options, "--junit", "j.xml", "--", *always("<script>x/;s/\x01/"), status=1)
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.append(tag)
    parser.handle_data = texts.append
    parser.feed(Path("r.html").read_text())
    assert "script" not in tags
    assert ElementTree.parse("j.xml").find("*/property[@name='seed']").get("value") == "4711"
    fingerprint = navmsg.load_spec(SPEC).fingerprint
    assert {"<script>x", "R301", "fail", "full", "1, seed 4711", fingerprint} <= set(texts)


def test_random_cases_follow_their_seed_and_our_c_meets_them(driver):
    spec = navmsg.load_spec(SPEC)
    few, more = random_cases(spec, 2, seed=1), random_cases(spec, 3, seed=1)
    assert few == more[: len(few)]
    assert not {case.request for case in few} & {case.request for case in random_cases(spec, 2, 2)}
    result = navmsg.conform(SPEC, [driver], random=25, seed=1)
    assert result.passed, str(result)


def test_random_cases_catch_a_fault_in_the_weeks_that_they_reach(driver):
    late_weeks_are_wrong = behind(driver, "s/^state 24/state 25/")
    result = navmsg.conform(SPEC, late_weeks_are_wrong, random=8)
    assert any(
        "random round" in failure["case"] for failure in result.outcomes["position"].failures
    )


def test_a_recording_makes_cases(cli, driver):
    spec = navmsg.load_spec(SPEC)
    sets = [sample_sets(spec, EQUINOX + hour * 3600 * 10**9, 100 + hour)[-1] for hour in (1, 2)]
    stream = spec.encode(sets)
    Path("sky.bin").write_bytes(stream)
    options = ("conform", "--spec", SPEC, "--recording", "sky.bin", "--")
    assert "With 2 sets of sky.bin" in cli(*options, str(driver)).out
    blind_to_the_first = behind(driver, f"s/{spec.encode(sets[:1]).hex()}/00/")
    assert "[sky.bin, set 1 " in cli(*options, *blind_to_the_first, status=1).out


def test_a_recorded_almanac_is_not_mistaken_for_the_next_in_its_frames(data, tmp_path):
    recording = data / "signals/233h_galfnav.txt.gz"
    spec = navmsg.load_spec("galileo-fnav-full")
    with pytest.warns(navmsg.NavmsgWarning):
        almanacs = [each for each in navmsg.read_sets(recording, spec) if each.kind == "almanac"]
    by_place = {each.layout.place: each for each in almanacs}
    with pytest.warns(navmsg.NavmsgWarning, match="1 set: not evaluated"):
        cases, _ = recorded_cases(spec, "sky", by_place.values())
    navmsg.generate_c(spec, tmp_path)
    connect = partial(Program, [build_driver(tmp_path, ["-O0"])], 60)
    outcome = run_cases(spec, cases, connect, Profile(), silent)["almanac"]
    assert (outcome.passed, outcome.failed) == (2, 0)


@contextmanager
def board(driver, deaf_to=b"?", line_end=b"\n"):
    """A pseudo-terminal with our C behind it. It boots noisily, echoes, prompts and logs."""
    near_end, far_end = os.openpty()
    ended = threading.Event()

    def serve(program):
        pending, boot_messages = b"", [b"\xff\x00\xfeboot\r\nFPU unsupported\r\n", b"ok flash\r\n"]
        while not ended.is_set():
            if not select.select([near_end], [], [], 0.02)[0]:
                continue
            received = os.read(near_end, 4096)
            if boot_messages:  # it is deaf meanwhile
                os.write(near_end, boot_messages.pop(0))
                continue
            os.write(near_end, received.replace(line_end, b"\r\n"))
            *requests, pending = (pending + received).split(line_end)
            for request in (each for each in requests if not each.startswith(deaf_to)):
                program.stdin.write(request + b"\n")
                program.stdin.flush()
                reply = program.stdout.readline().strip()
                os.write(near_end, b"\x1b[32mlog: ok\x1b[0m\r\nrx> " + reply + b"\r\nrx> ")

    with subprocess.Popen([driver], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        thread = threading.Thread(target=serve, args=[program], daemon=True)
        thread.start()
        try:
            yield os.ttyname(far_end)
        finally:
            ended.set()
            thread.join(5)
            os.close(near_end)
            os.close(far_end)


has_terminals = pytest.mark.skipif(sys.platform == "win32", reason="it has no pseudo-terminals")


@has_terminals
def test_our_c_conforms_through_a_serial_port(cli, driver):
    with board(driver, line_end=b"\r") as port:
        options = ("conform", "--spec", SPEC, "--serial", port, "--line-end", "cr")
        assert "conforms, profile full" in cli(*options, "--baud", "921600").out
        assert "longer than 20 characters" in cli(*options, "--longest-request", "20", status=1).out


@has_terminals
def test_a_long_line_passes_its_echo_and_silence_is_a_time_out(driver):
    with board(driver, deaf_to=b"state") as port:
        link = Board(SerialSettings(port, 115_200, "lf", False, None), timeout_s=1)
        assert link.ask("decode " + "00" * 50_000) == "ok"
        with pytest.raises(NoReply, match="no reply within 1 s"):
            link.ask("state")
        link.close()


@has_terminals
def test_a_silent_port_and_a_missing_one_are_bad_input(driver, tmp_path):
    with board(driver, deaf_to=b"") as port, pytest.raises(navmsg.NavmsgError, match="baud rate"):
        navmsg.conform(SPEC, serial=port, timeout=0.1)
    with pytest.raises(navmsg.NavmsgError, match="cannot open it as a serial port: No such"):
        navmsg.conform(SPEC, serial=tmp_path / "missing")
