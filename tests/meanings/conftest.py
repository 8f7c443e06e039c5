import pytest

import navmsg
from tests.meanings.whole_message import VALUES, whole_spec


@pytest.fixture(scope="session")
def received(orbit):
    """The last set of each kind of a whole message, fitted and taken through its bits."""
    spec = whole_spec()
    sets = spec.decode(spec.encode(navmsg.fit(orbit, spec, values=VALUES, quantiser="round")))
    return {each.kind: each for each in sets}
