"""RINEX observations: damage costs only itself."""

import gzip

import hatanaka
import numpy as np
import pytest

import navmsg
from tests.formats.observations.rinex_files import EPOCHS, read, rinex


def with_line(text, number, change):
    lines = text.split("\n")
    return "\n".join([*lines[:number], *change(lines[number]), *lines[number + 1 :]])


@pytest.mark.parametrize(
    ("version", "number", "change", "lost"),
    [
        (3, 9, lambda line: [line[:8] + "x" + line[9:]], 1),
        (3, 9, lambda line: ["#" + line[1:]], 1),
        (3, 9, lambda line: [], 1),
        (3, 8, lambda line: ["?" + line[1:]], 4),
        (3, 8, lambda line: [line.replace(" 02 ", " x2 ")], 4),
        (3, 8, lambda line: [], 4),
        (2, 13, lambda line: [line[:8] + "x" + line[9:]], 1),
        (2, 13, lambda line: [], 4),
        (2, 13, lambda line: [line, line], 4),
        (2, 12, lambda line: [line.replace("G02", "G?2")], 1),
        (2, 12, lambda line: [line.replace(" 24", " x4")], 4),
    ],
)
def test_a_damaged_line_costs_its_record_or_its_epoch(tmp_path, version, number, change, lost):
    with pytest.warns(navmsg.NavmsgWarning) as caught:
        observations = read(tmp_path, with_line(rinex(version), number, change))
    assert len(observations) == 4 * EPOCHS - lost
    assert "1 damaged part left out" in str(caught[0].message)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "pack",
    [str.encode, lambda text: gzip.compress(text.encode()), lambda text: hatanaka.rnx2crx(text)],
)
def test_a_cut_file_gives_what_it_holds(tmp_path, version, pack):
    whole = pack(rinex(version))
    with pytest.warns(navmsg.NavmsgWarning):
        observations = read(tmp_path, whole[:-45])
    assert 3 * EPOCHS <= len(observations) <= 4 * EPOCHS
    assert np.isfinite(observations.carrier).sum() < 4 * EPOCHS or version == 2
