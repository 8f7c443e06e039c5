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
    with pytest.raises(navmsg.NavmsgError, match=r"a\.sp3: line 1: text, but no set file"):
        navmsg.read_sets(tmp_path / "a.sp3")
