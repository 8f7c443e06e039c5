import shutil

import pytest

from tools.readers import SAMPLES, read_any


@pytest.mark.parametrize("name", ["orbit.eof", "orbit.sp3", "gps.rnx"])
def test_an_ending_in_capitals_finds_its_reader(name, tmp_path):
    shutil.copy(SAMPLES / name, tmp_path / name.upper())
    assert read_any(tmp_path / name.upper()) == read_any(SAMPLES / name)
