"""The generated C and the document of specs in other time systems."""

import shutil

import pytest

import navmsg
from navmsg.firmware.document import markdown_document
from tests.time_specs import EXAMPLES


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("name", ["own weeks", "GLONASS", "GLONASS with NT only", "outside"])
def test_the_generated_c_conforms(name):
    assert navmsg.conform(EXAMPLES[name]()).passed


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("BDT", "2006-01-01T00:00:14 GPS time"),
        ("GLONASS with no date", "No field states the date"),
        ("outside", "It travels outside the message"),
    ],
)
def test_the_document_states_the_time(name, sentence):
    assert sentence in markdown_document(EXAMPLES[name]())
