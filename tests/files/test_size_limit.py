"""The limit on what an archive may unpack to."""

import gzip

import pytest

import navmsg
from navmsg.files import io as files


@pytest.mark.parametrize("name", ["big.gz", "big.Z"])
def test_an_archive_that_unpacks_too_large_is_refused(name, tmp_path, monkeypatch):
    files.write_file(tmp_path / name, bytes(3 << 20))
    monkeypatch.setattr(files, "MAX_BYTES", 1 << 20)
    with pytest.raises(navmsg.NavmsgError, match="1 MiB at most"):
        navmsg.read_orbits(tmp_path / name)


def test_a_plain_file_may_exceed_the_limit_that_guards_against_archives(
    orbit, tmp_path, monkeypatch
):
    monkeypatch.setattr("navmsg.files.io.MAX_BYTES", 1000)
    for name in ("a.csv", "a.sp3.gz"):
        navmsg.write_orbits(orbit, tmp_path / name)
        assert len(navmsg.read_orbits(tmp_path / name)["L74"]) == len(orbit["L74"])
    (tmp_path / "b.sp3.gz").write_bytes(gzip.compress(bytes(10**6)))
    with pytest.raises(navmsg.NavmsgError, match="at most, unpacked"):
        navmsg.read_orbits(tmp_path / "b.sp3.gz")
