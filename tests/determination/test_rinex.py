"""From a RINEX file to the table of observations, and back."""

import re

import georinex
import hatanaka
import numpy as np
import pytest

from navmsg.determination.observations import wavelength
from navmsg.determination.rinex import read_observations
from tests.determination.side_lobes import observed

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    return observed(tmp_path_factory.mktemp("short"), hours=0.5).path


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
def test_georinex_reads_what_we_write(short):
    ours, theirs = read_observations(short), georinex.load(short, use="G")
    ours = ours[ours.systems == "G"]
    for name, values in (("C1C", ours.code), ("L1C", ours.carrier / wavelength("G", "1"))):
        table = theirs[name].sortby("sv").to_numpy()
        assert table[~np.isnan(table)] == pytest.approx(values, abs=1e-5, rel=0)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: hatanaka.compress(text.encode()),
        lambda text: text.replace("\n", "  \r\n").encode("utf-16"),
        lambda text: text.replace("\n>", "\n\n>").rstrip().encode("utf-8-sig"),
    ],
)
def test_other_spellings_give_the_same(short, change, tmp_path):
    (tmp_path / "o").write_bytes(change(short.read_text()))
    first, second = read_observations(short), read_observations(tmp_path / "o")
    for column in ("times", "satellites", "code", "carrier", "lost_lock"):
        assert np.array_equal(getattr(first, column), getattr(second, column))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:400], "cut short"),
        (lambda text: text.replace("\n>", "\n?"), "line of an epoch"),
        (lambda text: re.sub(r"(\n[GC].{12})\.", r"\1,", text), r"line \d+: .* no number"),
        (lambda text: text.replace("> 2021", "> 2019"), "no orbit and clock"),
        (lambda text: "time,sat\n", "no RINEX observation"),
        (lambda text: ">".join(text.split(">")[:4]), "five satellites"),
    ],
)
def test_bad_observations_get_one_error(short, change, cause, cli, tmp_path):
    (tmp_path / "bad.rnx").write_text(change(short.read_text()))
    error = cli("od", "bad.rnx", "--gnss", short.with_name("gnss.sp3"), "-o", "o.sp3", status=2).err
    assert re.search(f"bad.rnx: .*{cause}", error)
    assert not (tmp_path / "o.sp3").exists()
