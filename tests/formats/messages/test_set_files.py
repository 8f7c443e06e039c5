import json

import pytest

import navmsg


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
        lambda document, entry: None,
        lambda document, entry: entry.pop("raw"),
        lambda document, entry: entry.pop("values"),
        lambda document, entry: document.pop("specs"),
    ],
)
def test_either_raw_or_values_is_enough(sets, reread, edit):
    assert reread(edit) == sets[:2]


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (
            lambda document, entry: entry["values"].update(e=0.02),
            "set 2: e is 0.02 under 'values' but",
        ),
        (lambda document, entry: entry["values"].update(e=2), "set 2: field 'e' cannot hold 2"),
        (
            lambda document, entry: entry["raw"].update(e=1.5),
            "set 2: field 'e' cannot hold the raw value 1.5",
        ),
        (
            lambda document, entry: entry.update(sat="L75"),
            "set 2: 'sat' is 'L75', but the set's fields say L74",
        ),
        (
            lambda document, entry: (entry["raw"].pop("e"), entry.pop("values")),
            "set 2: the field 'e' has no value",
        ),
        (lambda document, entry: document.update(version=2), "reads set files of version 1, not 2"),
        (lambda document, entry: document.clear(), "not a set file"),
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


def test_a_set_file_of_any_size_is_read_and_repeats_cost_no_memory(sets, tmp_path, monkeypatch):
    navmsg.write_sets(list(sets[:3]) * 5, tmp_path / "a.json")
    monkeypatch.setattr("navmsg.files.io.MAX_BYTES", 100)
    monkeypatch.setattr("navmsg.files.io._GREATEST_COMPRESSION", 0)
    found = navmsg.read_sets(tmp_path / "a.json")
    assert found == list(sets[:3]) * 5
    assert len(set(map(id, found))) == 3


def test_broken_json_is_refused_by_its_line(sets, tmp_path):
    navmsg.write_sets(list(sets) * 20, tmp_path / "a.json")
    lines = (tmp_path / "a.json").read_text().split("\n")
    lines[30_000] = "oops"
    (tmp_path / "a.json").write_text("\n".join(lines))
    with pytest.raises(navmsg.NavmsgError, match=r"a\.json: not valid JSON: line 30001: "):
        navmsg.read_sets(tmp_path / "a.json")
