"""The lists of mutations: the TOML files in this folder."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

LISTS = Path(__file__).parent
ROOT = LISTS.parents[1]


@dataclass(frozen=True)
class Mutation:
    name: str
    file: str  # from the project's root
    old: str
    new: str
    tests: tuple[str, ...]  # as pytest takes them
    uncompiled: bool
    """Whether numba is switched off, since the change would have it compile for a minute."""

    def fault(self, root: Path) -> str | None:
        """Why the mutation cannot be made and tried in a tree; None if it can."""
        for path in (self.file, *(test.partition("::")[0] for test in self.tests)):
            if not (root / path).is_file():
                return f"there is no {path}{self._other_homes(root)}"
        source = (root / self.file).read_text(encoding="utf-8")
        if (matches := source.count(self.old)) != 1:
            return f"{self.file} holds {self.old!r} {matches} times{self._other_homes(root)}"
        if self.new == self.old:
            return "it changes nothing"
        try:
            compile(source.replace(self.old, self.new), self.file, "exec")
        except SyntaxError as error:
            return f"the changed {self.file} is no Python: {error.msg}"
        return None

    def _other_homes(self, root: Path) -> str:
        """A hint for whoever moved the code."""
        sources = [*root.glob("navmsg/**/*.py"), *root.glob("simulator/**/*.py")]
        homes = [
            path.relative_to(root).as_posix()
            for path in sorted(sources)
            if path != root / self.file and self.old in path.read_text(encoding="utf-8")
        ]
        return f"; the text is in {', '.join(homes)}" if homes else ""


def read_mutations(folder: Path = LISTS) -> list[Mutation]:
    return [
        Mutation(
            name,
            source["file"],
            change["old"],
            change["new"],
            tuple(source["tests"]),
            source.get("uncompiled", False),
        )
        for path in sorted(folder.glob("*.toml"))
        for source in tomllib.loads(path.read_text(encoding="utf-8"))["source"]
        for name, change in source["mutations"].items()
    ]
