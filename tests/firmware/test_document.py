"""The interface document says what the code does."""

import re
from pathlib import Path

import pytest

import navmsg
from navmsg.codec.checks.gps_parity import GPS_PARITY_SUMS
from navmsg.firmware.cases import frame_bits
from navmsg.firmware.samples import sample_sets
from tests.firmware.helpers import renamed_spec
from tests.helpers import to_bits, to_bytes

GNSS = [spec.name for spec in navmsg.builtin_specs() if spec.name.endswith("nav")]


@pytest.mark.parametrize("name", [*GNSS, "leo-dynamic-lite", "leo-equinoctial22", "longterm"])
def test_the_documents_example_decodes_to_its_position(cli, name):
    cli("icd", "--spec", name, "-o", "icd.md")
    (example,) = re.findall(
        r"(?s)## \d+ Worked example(.*)## \d+ Conformance", Path("icd.md").read_text()
    )
    spec = navmsg.load_spec(name)
    frames = [to_bits(bytes.fromhex(digits)) for digits in re.findall(r"```text\n(\w+)", example)]
    lengths = map(len, frame_bits(sample_sets(spec)))
    stream = to_bytes(*(frame[:length] for frame, length in zip(frames, lengths, strict=True)))
    found = navmsg.decode(stream, spec, near="2024-03-20")

    (elapsed,) = re.findall(r"At t = (\S+) s", example)
    time = found[-1].reference_time + round(float(elapsed) * 1e9)
    (track,) = navmsg.evaluate(found, [time]).values()
    printed = [float(metres) for metres in re.findall(r"\| [xyz] \(m\) \| (\S+)", example)]
    assert printed == pytest.approx(track.positions[0], abs=1e-3)


def test_the_documents_gps_parity_is_that_of_the_decoder(tmp_path):
    navmsg.write_icd("gps-lnav", tmp_path / "icd.md")
    text = (tmp_path / "icd.md").read_text()
    previous_word = {-1: r"D29\*", 0: r"D30\*"}
    for number, summed in enumerate(GPS_PARITY_SUMS, 1):
        terms = " + ".join(previous_word.get(bit, f"d{bit}") for bit in summed)
        assert f"\n{number}. {terms}\n" in text


@pytest.mark.parametrize(
    ("name", "rules"),
    [
        # IS-GPS-200, 20.3.3.3.1.3, 30.3.3.1.1.4 and Table 20-XII; Galileo OS SIS ICD, 5.1.12
        ("gps-lnav", ["`alert` is 1", "`ura` is 15", "| 8 | 240 to 247 |", "t = -7200 s to"]),
        ("qzss-lnav", ["`ura` is 15", "t = -3600 s to t = 3600 s.\n"]),
        ("gps-cnav", ["`alert` is 1", "`ura_ed` is -16, 15", "type 31 to 37"]),
        ("galileo-inav", ["`sisa` is 126 to 255", "t = 0 s to t = 14400 s"]),
    ],
)
def test_the_document_of_a_gnss_signal_states_its_rules_of_use(name, rules, tmp_path):
    navmsg.write_icd(name, tmp_path / "icd.md")
    text = (tmp_path / "icd.md").read_text()
    assert [rule for rule in rules if rule not in text] == []
    assert "The set holds for" not in text
    navmsg.write_icd(renamed_spec("copy", name), tmp_path / "copy.md")
    assert "Rules of use" not in (tmp_path / "copy.md").read_text()
