"""What the tests of the firmware kit share."""

import shutil

import pytest

from tests.helpers import edited_spec

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def renamed_spec(name, spec):
    return edited_spec(spec, (f'"{spec}"', f'"{name}"'))
