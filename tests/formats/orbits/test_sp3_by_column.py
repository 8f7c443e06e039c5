"""The fast reading of SP3, against the plain one."""

import gzip

import numpy as np
import pytest

import navmsg
from navmsg.formats.orbits import sp3

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


def test_sp3_by_column_is_sp3_by_line(data, tmp_path, monkeypatch):
    text = gzip.decompress((data / "galileo/gbm21872.sp3.gz").read_bytes()).decode()
    text = text.replace(text.split("\nPE01")[5][:42], "      0.000000" * 3)
    (tmp_path / "a.sp3").write_text(text)
    with monkeypatch.context() as patched:
        patched.setattr(sp3, "pieces_by_line", None)
        fast = navmsg.read_orbits(tmp_path / "a.sp3")
    monkeypatch.setattr(sp3, "pieces_by_column", lambda reader, text: None)
    slow = navmsg.read_orbits(tmp_path / "a.sp3")
    assert list(fast) == list(slow)
    assert len(fast["E01"]) == 287
    for name, track in slow.items():
        for column in ("times", "positions", "clocks"):
            assert np.array_equal(
                getattr(fast[name], column), getattr(track, column), equal_nan=True
            )
