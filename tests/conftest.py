import gc
import math
import os
from types import SimpleNamespace

import pytest
from hypothesis import Phase, settings

import navmsg
from navmsg.cli.main import run
from simulator import simulate_orbit
from tools.data import DATA

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    phases=(Phase.explicit, Phase.generate),  # shrinking a set of sixty fields takes minutes
)
settings.load_profile("seeded")

LONGEST_FILES = ("test_package.py", "test_term_search.py", "test_worked_example.py")


def pytest_collection_modifyitems(items):
    """Long tests go first, or one worker would end with them while the others stand idle."""
    items.sort(key=lambda item: item.path.name not in LONGEST_FILES)


def pytest_collection_finish():
    """By default a tenth of the time goes to searching the loaded modules for garbage."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the real data is absent; set NAVMSG_DATA to its folder")
    return DATA


@pytest.fixture(scope="session")
def orbit():
    return simulate_orbit(800e3, math.radians(98), span="4h", step="30s", satellite="L74")


@pytest.fixture(scope="session")
def sets(orbit):
    return navmsg.fit(orbit, "leo-kepler20")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert code == status, err
        return SimpleNamespace(out=out, err=err)

    return call
