"""The sky table that the tests of forces and integrators share."""

import pytest

from navmsg.geo.precise_sky import precise_sky
from tests.closed_forms import (
    START,
)
from tests.outside_forces import (
    steady_earth,
)


@pytest.fixture(scope="package")
def sky():
    return precise_sky(START, 0, 0, steady_earth)
