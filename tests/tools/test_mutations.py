from collections import Counter
from dataclasses import replace

from tools.mutations.catalogue import ROOT, Mutation, read_mutations
from tools.mutations.fresh import draw_mutations
from tools.mutations.runner import try_mutations


def test_every_listed_mutation_still_applies():
    mutations = read_mutations()
    assert [f"{one.name}: {fault}" for one in mutations if (fault := one.fault(ROOT))] == []
    assert max(Counter(one.name for one in mutations).values()) == 1


def test_only_a_failed_test_kills_and_the_project_is_left_alone(tmp_path, capsys):
    source = "def area(a, b):\n    return a * b\n"
    for folder in ("navmsg", "tests"):
        (tmp_path / folder).mkdir()
    (tmp_path / "navmsg/__init__.py").write_text(source)
    (tmp_path / "tests/test_area.py").write_text(
        "from navmsg import area\nSQUARE = area(2, 2)\ndef test_area():\n    assert SQUARE == 4\n"
    )
    changes = {
        "ratio": ("a * b", "a / b"),
        "fails-when-read": ("a * b", "a / (a - b)"),
        "sum": ("a * b", "a + b"),
        "unknown-name": ("a * b", "a * c"),
        "no-import": ("def area", "def size"),
        "gone": ("b * a", "b / a"),
        "twice": ("b", "c"),
    }
    mutations = [
        Mutation(name, "navmsg/__init__.py", old, new, ("tests/test_area.py",), False)
        for name, (old, new) in changes.items()
    ]
    assert not try_mutations(tmp_path, mutations)
    *lines, score = capsys.readouterr().out.splitlines()
    assert [line.partition(":")[0].split() for line in lines] == [
        ["STALE", "gone"],
        ["STALE", "twice"],
        ["killed", "ratio"],
        ["killed", "fails-when-read"],
        ["SURVIVED", "sum"],
        ["BROKEN", "unknown-name"],
        ["BROKEN", "no-import"],
    ]
    assert score == "2 of 7 mutations killed"
    assert (tmp_path / "navmsg/__init__.py").read_text() == source
    assert try_mutations(tmp_path, mutations[:1])

    (tmp_path / "navmsg/__init__.py").write_text(source.replace("a * b", "a - b"))
    assert not try_mutations(tmp_path, [replace(mutations[0], old="a - b")])
    assert "must pass before any mutation" in capsys.readouterr().out


def test_a_trial_that_never_ends_is_a_kill(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("tools.mutations.runner._START_ALLOWANCE", 1.0)
    for folder in ("navmsg", "tests"):
        (tmp_path / folder).mkdir()
    (tmp_path / "navmsg/__init__.py").write_text("n = 3\nwhile n > 0:\n    n -= 1\n")
    (tmp_path / "tests/test_n.py").write_text("import navmsg\ndef test_n(): assert navmsg.n == 0")
    endless = Mutation("endless", "navmsg/__init__.py", "-=", "+=", ("tests/test_n.py",), False)
    assert try_mutations(tmp_path, [endless])
    assert "killed   endless: the tests did not end" in capsys.readouterr().out


def test_fresh_mutations_are_the_slips_of_a_formula(tmp_path):
    (tmp_path / "a.py").write_text('μ = -a.T * np.sin(b[-1])\nμ += f"{a + b}"\n', encoding="utf-8")
    listed = [Mutation("listed", "a.py", "", "", (), False)]
    assert {one.new for one in draw_mutations(tmp_path, listed, 99, seed=0)} == {
        "μ = a.T * np.sin(b[-1])",
        "μ = -a * np.sin(b[-1])",
        "μ = -a.T / np.sin(b[-1])",
        "μ = -a.T * np.cos(b[-1])",
        'μ -= f"{a + b}"',
    }
