import shutil
from functools import cache

import pytest

from tests.codec.channel.coded_specs import coded_spec
from tests.firmware.receiver.harness import Receiver


@pytest.fixture(scope="session")
def receiver_of(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    return cache(lambda name: Receiver(coded_spec(name), tmp_path_factory.mktemp("receiver")))
