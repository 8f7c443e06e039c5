"""GPS, QZSS and Galileo on recordings from the sky, against other decoders."""

import json
from pathlib import Path

import numpy as np
import pytest

import navmsg
from navmsg.codec.building import field_values
from navmsg.codec.counts import DecodeCounts
from navmsg.codec.framing.scanner import Scanner
from navmsg.formats.earth.eop import read_orientation
from navmsg.formats.messages import hex_log
from navmsg.formats.messages.receiver_log import ReceiverLog
from navmsg.formats.messages.rinex_records import record_of
from navmsg.formats.messages.set_reader import SetReader
from navmsg.geo.series import ARCSECOND
from navmsg.geo.time import parse_time
from tests.formats.messages.recordings import read_cached

pytestmark = pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
RECORDINGS = [
    "046r",
    "20221213-010900",
    "20230919-114418",
    "custom_metrics",
    "old_town_inav",
    "pygpsdata-rxmsfrbx",
]
# These recordings' keys have no record at all of some signals.
NOT_IN_KEYS = {
    "20230919-114418": ("beidou-d1", "glonass-fdma"),
    "pygpsdata-rxmsfrbx": ("beidou-d1", "beidou-cnav2"),
}


def recorded(data, name):
    return [decoded for path in sorted(data.glob(f"bits/{name}*")) for decoded in read_cached(path)]


def identity(decoded):
    """What a set shares with its key: another decoder's output for the same recording."""
    return decoded.spec.name, decoded.satellite, decoded.reference_time, decoded.issue


def differing_fields(decoded, key):
    """Of the steady fields that the key states. A zero may have either sign."""
    unstated = set()
    if key.spec.system == "R" and key.raw["m"] == 0:  # it has no fourth line
        unstated = {"p", "p2", "p4", "m", "ln", "ft", "delta_tau_n"}
    if key.raw.get("aode") == 31:  # RTKLIB writes an issue of data there
        unstated = {"aode"}
    fields = key.layout.fields
    return {
        name
        for name in (set(key.layout.steady_fields) & set(decoded.raw)) - unstated
        if decoded.raw[name] != key.raw[name]
        and {decoded.raw[name], key.raw[name]} != {0, fields[name].minus_zero}
    }


def rebuild_frames(spec, frames):
    """Scan the frames, build each again from its fields, and give the number that were built."""
    length = spec.messages[0].bits
    padding = -length % 8
    padded = {(bits << padding).to_bytes((length + padding) // 8) for bits in frames}
    stream = b"".join(sorted(padded))
    groups, _, _ = Scanner([spec]).scan(stream, 0, 8 * len(stream), True, length + padding)
    built = 0
    for group in groups:
        if group.message.name == "other":
            continue
        for row in zip(*(column.tolist() for column in group.columns.values()), strict=True):
            fields = dict(zip(group.columns, row, strict=True))
            assert spec.schemas[group.message.name].build(fields) in padded
            built += 1
    return built


@pytest.mark.parametrize("name", RECORDINGS)
def test_every_set_equals_its_keys_in_every_field_and_none_is_missed(data, name):
    ours = {
        identity(decoded): decoded
        for decoded in reversed(recorded(data, name))
        if decoded.kind == "ephemeris"
    }
    seen = set()
    for path in data.glob(f"bits/keys/{name}*"):
        for key in read_cached(path):
            # Two keys of 046r cover more signals and time than its recording.
            longer = name == "046r" and "convbin" not in path.name
            if identity(key) not in ours:
                assert longer
                continue
            differing = differing_fields(ours[identity(key)], key)
            # RTKLIB 2.4.3 writes QZSS's fit flag the other way round; the other two keys agree
            # with us.
            assert differing <= (
                {"fit_flag"} if "convbin" in path.name and key.satellite[0] == "J" else set()
            )
            seen.add(identity(key))
    # The keys take a CNAV clock from type 30 alone.
    unseen = [ours[key] for key in ours.keys() - seen if "clock_message" not in ours[key].given]
    missed = {decoded.spec.name for decoded in unseen}
    assert missed <= {"galileo-fnav", *NOT_IN_KEYS.get(name, ())}


@pytest.mark.parametrize(
    ("pattern", "key"),
    [
        ("legacy-20080526.ubx.gz", "legacy-20080526.convbin.nav"),
        ("multi-20240202.ubx.gz", "multi-20240202.convbin.nav"),
        ("sbf-log_0000.sbf.gz", "sbf-log_0000.convbin.nav"),
        ("233h_*.txt.gz", "233h_rnx.nav.gz"),
    ],
)
def test_older_and_rarer_logs_equal_their_keys(data, pattern, key):
    folder = data / "signals"
    ours = [
        decoded
        for path in folder.glob(pattern)
        for decoded in read_cached(path)
        if decoded.kind == "ephemeris"
    ]
    ours = {identity(decoded): decoded for decoded in reversed(ours)}
    keys = read_cached(folder / key)
    pairs = [(ours[identity(decoded)], decoded) for decoded in keys if identity(decoded) in ours]
    assert len(pairs) == len(keys) or key.startswith("233h")  # that key has more signals
    assert len(pairs) >= 18
    for decoded, other in pairs:
        assert differing_fields(decoded, other) <= {"fit_flag"}


def test_decoded_numbers_equal_the_keys_text_to_its_precision(data):
    lines = (
        (data / "bits/keys/046r.convbin.nav").read_text().split("END OF HEADER")[1].splitlines()[1:]
    )
    ours = {
        (r.satellite, r.epoch): r
        for r in map(record_of, recorded(data, "046r"))
        if r.message in ("LNAV", "INAV")
    }
    for first in range(0, len(lines), 8):
        text = "".join(line[4:].ljust(76) for line in lines[first : first + 8]).replace("D", "E")
        key = [float(text[k : k + 19]) for k in range(19, 19 * 28, 19)]
        record = ours[lines[first][:3], parse_time("{}-{}-{}T{}:{}:{}".format(*text[:19].split()))]
        source = 20 if record.message == "INAV" else 27  # which signals a receiver happened to use
        assert np.delete(np.nan_to_num([*record.numbers[:27], 0]), source) == pytest.approx(
            np.delete([*key, 0], source), rel=6e-12, abs=0
        )


def test_fnav_from_the_sky_has_the_orbit_of_inav(data):
    sets = recorded(data, "pygpsdata")
    inav = {
        identity(decoded)[1:]: decoded for decoded in sets if decoded.spec.name == "galileo-inav"
    }
    pairs = [
        (decoded, inav[identity(decoded)[1:]])
        for decoded in sets
        if decoded.spec.name == "galileo-fnav" and identity(decoded)[1:] in inav
    ]
    assert len(pairs) > 30
    assert all(
        a.raw[name] == b.raw[name] for a, b in pairs for name in (*a.spec.orbit_fields, "bgd_e5a")
    )
    assert all(abs(a.values["af0"] - b.values["af0"]) < 1e-8 for a, b in pairs)


def test_the_bad_pages_of_old_town_are_rejected_and_counted(data):
    assert read_cached(data / "bits/old_town_inav.sbf").counts.rejected_frames == 5512


@pytest.mark.parametrize("pattern", ["046r*", "*.ubx", "*.sbf"])
def test_every_valid_frame_encodes_back_to_its_bits(data, pattern):
    frames = set()
    for path in data.glob(f"bits/{pattern}"):
        if path.suffix == ".txt":
            found = hex_log.captures(path.read_text().splitlines(), DecodeCounts())
        else:
            found = ReceiverLog(path.name).captures([path.read_bytes()], navmsg.load_spec, None)
        frames |= {(capture.spec, capture.bits) for capture in found if hasattr(capture, "bits")}
    checked = 0
    for name in {name for name, _ in frames}:
        own = [bits for spec_name, bits in frames if spec_name == name]
        checked += rebuild_frames(navmsg.load_spec(name), own)
    assert checked > 2000


def test_other_types_pass_through_whole(data, cli):
    source = data / "bits/046r_qzslnav.txt"
    assert json.loads(cli("decode", source, "-o", "sets.json", "--json").out)["other_frames"] == 720
    cli("encode", "sets.json", "-o", "again.txt")
    frames = [
        [line.split()[2::3] for line in p.read_text().splitlines()]
        for p in (Path("again.txt"), source)
    ]
    assert len(frames[0]) == 720 + 3 * 3
    assert all(frame in frames[1] for frame in frames[0])


def test_cnav_earth_orientation_agrees_with_the_iers(data):
    sets = [
        decoded
        for decoded in read_cached(data / "bits/046r_gpscnav.txt")
        if decoded.kind == "earth_orientation"
    ]
    assert sets
    for decoded in sets:
        iers, values = (
            read_orientation().at(np.array([decoded.reference_time])),
            field_values(decoded),
        )
        assert np.abs([values["xp"] - iers.xp, values["yp"] - iers.yp]).max() < 0.01 * ARCSECOND
        assert values["dut1"] == pytest.approx(iers.ut1r[0] + 18, abs=0.004)


@pytest.mark.parametrize(
    "name",
    ["20230919-114418.ubx", "custom_metrics.sbf", "20221213-010900.rtcm3", "046r_qzslnav.txt"],
)
@pytest.mark.filterwarnings("ignore::navmsg.NavmsgWarning")
def test_the_pieces_in_which_a_log_is_read_change_nothing(data, name, monkeypatch):
    content = (data / "bits" / name).read_bytes()[:150_001].rpartition(b"\n")[0]
    whole = SetReader([content], name, None, "2023-01-01").read()
    monkeypatch.setattr("navmsg.codec.captures.BATCH", 50)
    monkeypatch.setattr("navmsg.formats.messages.set_reader.CHUNK", 701)
    pieces = [content[k : k + 7] for k in range(0, len(content), 7)]
    cut = SetReader(pieces, name, None, "2023-01-01").read()
    assert (cut, cut.other, cut.counts) == (whole, whole.other, whole.counts)
