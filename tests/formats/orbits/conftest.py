from dataclasses import replace

import numpy as np
import pytest

import navmsg
from tests.helpers import only_track


@pytest.fixture
def short(orbit):
    return navmsg.Orbits(
        {"G05": replace(only_track(orbit)[:30], clocks=np.linspace(1e-4, 2e-4, 30))}
    )


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        path = tmp_path / "orbit"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return navmsg.read_orbits(path)

    return read_content
