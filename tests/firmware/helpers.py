"""What the tests of the firmware kit share."""

import shutil
import subprocess

import pytest

import navmsg
from navmsg.firmware.compiler import STRICT_FLAGS
from tests.helpers import edited_spec

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
SANITISED = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")


def renamed_spec(name, spec):
    return edited_spec(spec, (f'"{spec}"', f'"{name}"'))


def assert_c_conforms_and_survives_fuzzing(spec, folder):
    """Under the sanitisers. The library is compiled once, and it alone is worth optimising."""

    def cc(*arguments):
        subprocess.run(["cc", *SANITISED, *STRICT_FLAGS, "-I.", *arguments], cwd=folder, check=True)

    _, library, *_ = navmsg.generate_c(spec, folder)
    cc("-O1", "-c", library, "-o", "library.o")
    cc("programs/protocol.c", "programs/driver.c", "library.o", "-lm", "-o", "driver")
    cc("programs/fuzz.c", "library.o", "-lm", "-o", "fuzz")
    result = navmsg.conform(spec, [folder / "driver"], timeout=60)
    assert result.passed, str(result)
    assert not any(outcome.skipped for outcome in result.outcomes.values())
    subprocess.run([folder / "fuzz", "150"], check=True)
