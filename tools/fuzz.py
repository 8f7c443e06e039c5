"""Fuzz the parsers with atheris, starting from the stored samples. Arguments go to libFuzzer."""

import sys
import tempfile
import warnings
from pathlib import Path

import atheris

from navmsg.errors import NavmsgError

_ROOT = Path(__file__).parents[1]
# Numba cannot compile instrumented code, and atheris excludes modules only one by one.
_COMPILED = ["navmsg.codec.framing.scan"] + [
    ".".join(path.relative_to(_ROOT).with_suffix("").parts)
    for path in _ROOT.glob("navmsg/**/*.py")
    if "\nfrom navmsg.compiled " in path.read_text(encoding="utf-8")
]

with atheris.instrument_imports(include=["navmsg", "simulator"], exclude=_COMPILED):
    from tools.readers import READERS, SAMPLES, ending_of, read_any


def main() -> None:
    warnings.simplefilter("ignore")
    endings = sorted(READERS)
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for sample in SAMPLES.iterdir():
            choice = endings.index(ending_of(sample))
            (corpus / sample.name).write_bytes(bytes([choice]) + sample.read_bytes())

        def read_input(data: bytes) -> None:
            """The first byte chooses the reader."""
            choice = data[0] % len(endings) if data else 0
            path = Path(folder, f"input{endings[choice]}")
            path.write_bytes(data[1:])
            try:
                read_any(path)
            except NavmsgError:
                return

        atheris.Setup([*sys.argv, "-timeout=120", str(corpus)], read_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
