"""Compressed input, standard input and standard output."""

import bz2
import gzip
import io
import lzma
import warnings

import pytest

import navmsg
from navmsg.files.io import write_file
from tests.formats.orbits.sample_orbit import (
    CSV,
    ENDINGS,
    TRACK,
    assert_all_but,
    written,
    zipped,
)
from tests.helpers import only_track
from tests.two_body import read_texts, sp3_text

pytestmark = pytest.mark.filterwarnings("error::navmsg.NavmsgWarning")
SP3 = sp3_text({"L01": TRACK})
PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, lambda data: zipped(a=data)]


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_cut_gzip_gives_what_it_holds(tmp_path, ending):
    packed = gzip.compress(written(tmp_path, ending).encode())
    with warnings.catch_warnings(record=True, action="always") as caught:
        track = read_texts(tmp_path, packed[:-200])["L01"]
    assert "cut short" in str(caught[0].message)
    assert 20 < len(track) < 30
    assert_all_but(track, *range(len(track), 30))


@pytest.mark.parametrize("pack", [*PACKERS, lambda data: zipped(a=gzip.compress(data))])
def test_packed_files_are_read_from_a_path_or_standard_input(tmp_path, monkeypatch, pack):
    assert_all_but(read_texts(tmp_path, pack(SP3.encode()))["L01"])
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(pack(SP3.encode()))))
    assert_all_but(only_track(navmsg.read_orbits("-")))


def test_standard_output_takes_csv_and_a_closed_pipe_is_not_our_error(capsys, monkeypatch):
    navmsg.write_orbits(navmsg.Orbits({"L01": TRACK}), "-")
    assert capsys.readouterr().out == CSV

    class Closed(io.StringIO):
        def write(self, text):
            raise BrokenPipeError

    monkeypatch.setattr("sys.stdout", Closed())
    with pytest.raises(BrokenPipeError):
        write_file("-", "text")
