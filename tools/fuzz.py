"""Fuzz the parsers with atheris, starting from the stored samples. Arguments go to libFuzzer."""

import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(
    include=["navmsg.formats", "navmsg.codec", "simulator"], exclude=["navmsg.codec.scan"]
):
    from tools.readers import READERS, SAMPLES, read_any

from navmsg.errors import NavmsgError


def main() -> None:
    warnings.simplefilter("ignore")
    endings = sorted(READERS)
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for sample in SAMPLES.iterdir():
            (corpus / sample.name).write_bytes(
                bytes([endings.index(sample.suffixes[0])]) + sample.read_bytes()
            )

        def one(data: bytes) -> None:
            """The first byte chooses the reader."""
            path = Path(folder, f"input{endings[data[0] % len(endings) if data else 0]}")
            path.write_bytes(data[1:])
            try:
                read_any(path)
            except NavmsgError:
                return

        atheris.Setup([*sys.argv, "-timeout=20", str(corpus)], one)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
