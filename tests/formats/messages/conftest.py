import pytest

import navmsg
from tests.formats.messages.recordings import TOE
from tests.gnss import made


@pytest.fixture
def read(tmp_path):
    def call(content, **options):
        (tmp_path / "in").write_bytes(content.encode() if isinstance(content, str) else content)
        return navmsg.read_sets(tmp_path / "in", **options)

    return call


@pytest.fixture
def three_sets():
    return [made("gps-lnav", f"G0{number}", TOE, iode=number) for number in (1, 2, 3)]


@pytest.fixture
def rinex(tmp_path):
    def lines(sets, name="a.nav"):
        navmsg.write_sets(sets, tmp_path / name)
        return (tmp_path / name).read_text().splitlines()

    return lines
