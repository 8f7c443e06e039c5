"""Commands in a chain, and with bad input."""

import csv
import json
from pathlib import Path

import pytest

import navmsg
from tests.helpers import edited_spec


@pytest.fixture
def files(orbit, sets, tmp_path):
    navmsg.write_orbits(orbit, tmp_path / "orbit.sp3")
    (tmp_path / "stream.bin").write_bytes(navmsg.encode(sets))


@pytest.mark.parametrize("own", [False, True])
def test_the_commands_in_a_chain_give_the_round_trip(cli, files, own):
    Path("mine.toml").write_text(edited_spec("leo-kepler20", ("leo-kepler20", "mine")).text)
    spec = ["--spec", "mine.toml" if own else "leo-kepler20"]
    whole = json.loads(cli("roundtrip", "orbit.sp3", *spec, "--json", "--out", "out").out)
    cli("fit", "orbit.sp3", *spec, "--sat", "L", "-o", "sets.json")
    cli("encode", "sets.json", "-o", "chain.bin")
    assert Path("chain.bin").read_bytes() == Path("out/stream.bin").read_bytes()
    assert Path("chain.bin").stat().st_size * 8 == whole["sets"] * whole["frame_bits"]
    spec_if_not_built_in = spec if own else []
    cli("decode", "chain.bin", *spec_if_not_built_in, "-o", "back.json")
    assert Path("back.json").read_text() == Path("sets.json").read_text()
    span = ["--start", "2024-12-31T23:59", "--stop", "2025-01-01T04:00"]
    assert "481 positions; 2 left out" in cli("eval", "back.json", *span, "-o", "a.csv").err
    header, first, *_ = csv.reader(Path("a.csv").read_text().splitlines())
    assert ",".join(header) == "time,sat,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s,clock_s"
    time, satellite, *_, clock = first
    assert (time, satellite, clock) == ("2025-01-01T00:00:00", "L74", "")
    for tested in ("a.csv", "back.json"):
        found = json.loads(cli("compare", tested, "orbit.sp3", "--json").out)
        assert found["orbit_sisre_m"]["rms"] == pytest.approx(whole["service_sisre_m"], rel=1e-3)


def test_decode_counts_damage(cli, files):
    stream = bytearray(Path("stream.bin").read_bytes())
    stream[20] ^= 1
    Path("bad.bin").write_bytes(stream)
    result = cli("decode", "bad.bin", "-o", "sets.json", "--json")
    assert json.loads(result.out)["sets"] == 22
    assert "1 frame rejected" in result.err


def test_demo_needs_no_file(cli):
    assert 0.01 < json.loads(cli("demo", "--json").out)["decoded_sisre_m"] < 0.021  # Xie: 0.017
    assert "<img" in Path("navmsg-demo/report.html").read_text()


def test_specs_lists_shows_and_prints(cli):
    assert all(spec.name in cli("specs").out for spec in navmsg.builtin_specs())
    assert "semicircle/s" in cli("specs", "leo-kepler16").out
    Path("copy.toml").write_text(cli("specs", "leo-kepler16", "--toml").out)
    assert json.loads(cli("specs", "copy.toml", "--json").out)["name"] == "leo-kepler16"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("fit absent.sp3 --spec leo-kepler20 -o out", "absent.sp3: cannot read"),
        ("fit stream.bin --spec leo-kepler20 -o out", "stream.bin: line 1: not SP3"),
        ("fit orbit.sp3 --spec leo-kepler21x -o out", "did you mean"),
        ("fit orbit.sp3 --spec leo-kepler20 --fit 20 -o out", "'20' is not a duration"),
        ("fit orbit.sp3 --spec leo-kepler20 --fit 3h -o out", "'validity' cannot hold"),
        ("fit orbit.sp3 --spec leo-kepler20 --sat E -o out", "no satellite 'E' in the input"),
        ("fit orbit.sp3 --spec leo-kepler20 -o orbit.sp3", "would replace an input"),
        ("fit orbit.sp3 --spec leo-kepler20 -o .", "cannot write"),
        ("fit orbit.sp3 -o out", "Missing option '--spec'"),
        ("decode orbit.sp3 -o out", "orbit.sp3: it is an SP3 orbit file"),
        ("decode stream.bin --spec leo-kepler16 -o out", "no complete set of leo-kepler16"),
        ("eval stream.bin -o out", "must end in .csv, .sp3"),
        ("eval stream.bin --start 2030-01-01 --stop 2030-01-02 -o out.csv", "the sets span 2025"),
        ("eval stream.bin --start 2025-01-02 --stop 2025-01-01 -o out.csv", "is before --start"),
        ("compare stream.bin stream.bin", "both hold sets"),
        ("frobnicate", "No such command"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(cli, files, line, expected):
    result = cli(*line.split(), status=2)
    assert (result.out, result.err.count("\n")) == ("", 1)
    assert expected in result.err
    assert sorted(path.name for path in Path().iterdir()) == ["orbit.sp3", "stream.bin"]
