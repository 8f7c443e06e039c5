import gzip
import json

import pytest

import navmsg
from navmsg.files.json_stream import JsonStream


@pytest.fixture
def reread(sets, tmp_path):
    def edit_and_read(edit):
        path = tmp_path / "sets.json"
        navmsg.write_sets(sets[:2], path)
        document = json.loads(path.read_text())
        edit(document, document["sets"][1])
        path.write_text(json.dumps(document))
        return navmsg.read_sets(path)

    return edit_and_read


@pytest.mark.parametrize(
    "edit",
    [
        lambda d, s: None,
        lambda d, s: s.pop("raw"),
        lambda d, s: s.pop("values"),
        lambda d, s: d.pop("specs"),
    ],
)
def test_either_raw_or_values_is_enough(sets, reread, edit):
    assert reread(edit) == sets[:2]


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda d, s: s["values"].update(e=0.02), "set 2: e is 0.02 under 'values' but"),
        (lambda d, s: s["values"].update(e=2), "set 2: field 'e' cannot hold 2"),
        (lambda d, s: s["raw"].update(e=1.5), "set 2: field 'e' cannot hold the raw value 1.5"),
        (lambda d, s: s.update(sat="L75"), "set 2: 'sat' is 'L75', but the set's fields say L74"),
        (lambda d, s: (s["raw"].pop("e"), s.pop("values")), "set 2: the field 'e' has no value"),
        (lambda d, s: d.update(version=2), "reads set files of version 1, not 2"),
        (lambda d, s: d.clear(), "not a set file"),
    ],
)
def test_an_edit_is_never_silently_lost(reread, edit, expected):
    with pytest.raises(navmsg.NavmsgError, match=r"sets\.json: ") as caught:
        reread(edit)
    assert expected in str(caught.value)


def test_text_of_another_kind_is_not_taken_for_a_stream(orbit, tmp_path):
    navmsg.write_orbits(orbit, tmp_path / "a.sp3")
    with pytest.raises(navmsg.NavmsgError, match=r"a\.sp3: it is an SP3 orbit file"):
        navmsg.read_sets(tmp_path / "a.sp3")
    (tmp_path / "a.txt").write_text("Minutes of the meeting.\n" * 9)
    with pytest.raises(navmsg.NavmsgError, match=r"a\.txt: line 1: text, but no set file"):
        navmsg.read_sets(tmp_path / "a.txt")


@pytest.mark.parametrize("chunk", [5, 64, 1000])
def test_a_set_file_of_any_size_is_read_and_repeats_cost_no_memory(
    sets, tmp_path, monkeypatch, chunk
):
    navmsg.write_sets(list(sets[:3]) * 5, tmp_path / "a.json")
    monkeypatch.setattr("navmsg.files.io.MAX_BYTES", 100)
    monkeypatch.setattr("navmsg.files.io._GREATEST_COMPRESSION", 0)
    found = navmsg.read_sets(tmp_path / "a.json")
    assert found == list(sets[:3]) * 5
    assert len(set(map(id, found))) == 3

    text = '{"a": 12.5e+3, "b": [1, {"c": "]"} ,22], "d": []}'
    stream = JsonStream(text[k : k + chunk] for k in range(0, len(text), chunk))
    members = {
        key: list(map(json.loads, stream.item_texts())) if stream.is_at_list() else stream.value()
        for key in stream.keys()  # noqa: SIM118
    }
    assert members == json.loads(text)


def test_broken_json_is_refused_by_its_line(sets, tmp_path):
    navmsg.write_sets(list(sets) * 20, tmp_path / "a.json")
    lines = (tmp_path / "a.json").read_text().split("\n")
    lines[30_000] = "oops"
    (tmp_path / "a.json").write_text("\n".join(lines))
    with pytest.raises(navmsg.NavmsgError, match=r"a\.json: not valid JSON: line 30001: "):
        navmsg.read_sets(tmp_path / "a.json")


def test_a_plain_file_may_exceed_the_limit_that_guards_against_archives(
    orbit, tmp_path, monkeypatch
):
    monkeypatch.setattr("navmsg.files.io.MAX_BYTES", 1000)
    for name in ("a.csv", "a.sp3.gz"):
        navmsg.write_orbits(orbit, tmp_path / name)
        assert len(navmsg.read_orbits(tmp_path / name)["L74"]) == len(orbit["L74"])
    (tmp_path / "b.sp3.gz").write_bytes(gzip.compress(bytes(10**6)))
    with pytest.raises(navmsg.NavmsgError, match="at most, unpacked"):
        navmsg.read_orbits(tmp_path / "b.sp3.gz")
