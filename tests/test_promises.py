"""What was released stays: names, flags and stored files. Lines and samples are only ever added."""

import hashlib
import json
import re
from pathlib import Path

import pytest

from navmsg.catalog import builtin_specs, first_bytes
from tools.interface import interface
from tools.readers import SAMPLES, read_any

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
HERE = Path(__file__).parent
DIGESTS = json.loads((HERE / "sample_digests.json").read_text())
TEXTS = [name for name in DIGESTS if not name.endswith(".bin")]


def test_public_names_and_flags_stay():
    promised = set((HERE / "interface.txt").read_text().splitlines())
    assert not promised - interface(), "a promise is broken"
    assert not interface() - promised, "run python -m tools.interface > tests/interface.txt"


@pytest.mark.parametrize("name", DIGESTS)
def test_a_stored_sample_reads_as_it_did(name):
    assert hashlib.sha256(read_any(SAMPLES / name).encode()).hexdigest()[:16] == DIGESTS[name]


SPELLINGS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", TEXTS)
def test_other_spellings_give_the_clean_result(name, spelling, tmp_path):
    (tmp_path / name).write_bytes(SPELLINGS[spelling]((SAMPLES / name).read_text()))
    assert read_any(tmp_path / name) == read_any(SAMPLES / name)


@pytest.mark.parametrize("case", [str.lower, str.upper])
@pytest.mark.parametrize("name", [n for n in TEXTS if not n.endswith((".toml", ".json"))])
def test_letter_case_does_not_matter(name, case, tmp_path):
    text = (SAMPLES / name).read_text()
    prolog = text[: text.find("?>") + 1] if text.startswith("<?") else ""
    (tmp_path / name).write_text(prolog + case(text[len(prolog) :]))
    assert read_any(tmp_path / name).lower() == read_any(SAMPLES / name).lower()


@pytest.mark.parametrize("name", [n for n in TEXTS if n.endswith((".toml", "v1.json"))])
def test_the_letter_case_of_keys_and_choices_does_not_matter(name, tmp_path):
    keys = r'\b\w+(?= = )|"\w+"(?=:)|(?m:^\[+\w+)'
    choices = r'(?<=unit = )"[^"]+"|(?<=parameter = )"\w+"|(?<=spec = )"[^"]+"'
    text = re.sub(f"{choices}|{keys}", lambda found: found[0].upper(), (SAMPLES / name).read_text())
    (tmp_path / name).write_text(text)
    assert read_any(tmp_path / name) == read_any(SAMPLES / name)


COMMENTS = {  # where one may stand, and its form
    "orbit.sp3": ("/\\*", "/* {}"),
    "orbit.oem": ("CREATION", "COMMENT {}"),
    "orbit.xml": ("<header", "<!-- {} -->"),
    "orbit.eof": ("<List_of", "<!-- {} -->"),
    "orbit.csv": ("time", "# {}"),
    "gps.txt": ("", "# {}"),
    **dict.fromkeys(("gps.rnx", "gps.nav", "receiver.obs"), (" +END OF", "{:60}COMMENT")),
    **{name: ("format", "# {}") for name in TEXTS if name.endswith(".toml")},
}


@pytest.mark.parametrize("name", COMMENTS)
def test_a_comment_may_be_in_latin_1(name, tmp_path):
    before, form = COMMENTS[name]
    text, found = re.subn(
        f"(?m)^(?={before})",
        form.format("Müller, 5°") + "\n",
        (SAMPLES / name).read_text(),
        count=1,
    )
    (tmp_path / name).write_text(text, encoding="latin-1")
    assert found
    assert read_any(tmp_path / name) == read_any(SAMPLES / name)


def test_the_index_of_first_bytes_is_that_of_the_built_in_specs():
    syncs = {spec.name: spec.sync for spec in builtin_specs()}
    first = {name: value >> bits - 24 for name, (value, bits) in syncs.items() if bits >= 24}
    assert first == first_bytes(), "run python -m tools.freeze_vectors"
