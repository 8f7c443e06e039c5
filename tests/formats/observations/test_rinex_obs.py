"""RINEX observations: the signals chosen for each satellite, and damage that costs only itself."""

import gzip

import hatanaka
import numpy as np
import pytest

import navmsg
from navmsg.determination.rinex import read_observations

HERTZ = {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6}  # IS-GPS-200 and IS-GPS-705
SATELLITES = ("G01", "G02", "G03", "G04")
TYPES = {2: ("C1", "C2", "P2", "L1", "L2", "C5", "L5"), 3: ("C1C", "L1C", "C2W", "L2W")}
EPOCHS = 12


def distance(satellite, epoch):
    return 21e6 + 1e5 * int(satellite[1:]) + 300.0 * epoch


def field(kind, satellite, epoch):
    """With 10 m of ionosphere on L1, which delays the code and advances the carrier."""
    hertz = HERTZ[kind[1]]
    delay = 10 * (HERTZ["1"] / hertz) ** 2
    if kind[0] == "L":
        return f"{(distance(satellite, epoch) - delay) * hertz / 299_792_458:14.3f}  "
    return f"{distance(satellite, epoch) + delay:14.3f}  "


def types_line(version, types):
    if version == 2:
        return f"{len(types):6}{''.join(f'{t:>6}' for t in types):54}# / TYPES OF OBSERV"
    return f"G{len(types):5} {' '.join(types):53}SYS / # / OBS TYPES"


def epoch_lines(version, epoch, types, tracked):
    if version == 2:
        lines = [f" 24  2  4 12{epoch:3}  0.0000000  0  4{''.join(SATELLITES)}"]
    else:
        lines = [f"> 2024 02 04 12 {epoch:02}  0.0000000  0  4"]
    for name in SATELLITES:
        text = "".join(
            field(t, name, epoch) if tracked(name, t, epoch) else " " * 16 for t in types
        )
        lines += [text[:80], text[80:]] if version == 2 else [name + text]
    return lines


def rinex(version, tracked=lambda *_: True, later_types=None):
    types = TYPES[version]
    lines = [
        f"{version + 0.04 if version == 3 else 2.11:9.2f}{'':11}{'OBSERVATION DATA':20}{'G':20}"
        "RINEX VERSION / TYPE",
        types_line(version, types),
        f"{'':60}END OF HEADER",
    ]
    for epoch in range(EPOCHS):
        if later_types and epoch == EPOCHS // 2:
            types = later_types
            event = f"{'':28}4  1" if version == 2 else f">{'':30}4  1"
            lines += [event, types_line(version, types)]
        lines += epoch_lines(version, epoch, types, tracked)
    return "\n".join(lines) + "\n"


def read(tmp_path, content):
    """The observations, after a check that each has the true distance."""
    (tmp_path / "o").write_bytes(content if isinstance(content, bytes) else content.encode())
    seen = read_observations(tmp_path / "o")
    minutes = seen.times // 60_000_000_000 % 60
    truth = [distance(name, epoch) for name, epoch in zip(seen.satellites, minutes, strict=True)]
    assert seen.code == pytest.approx(truth, abs=0.003, rel=0)
    known = np.isfinite(seen.carrier)
    assert seen.carrier[known] == pytest.approx(np.array(truth)[known], abs=0.003, rel=0)
    return seen


def test_code_and_bands_are_chosen_for_each_satellite(tmp_path):
    def tracked(satellite, kind, epoch):
        own = {"G01": "C2 L2", "G02": "C2 L2", "G03": "P2 L2", "G04": "C5 L5"}[satellite]
        return kind[1] == "1" or kind in own

    seen = read(tmp_path, rinex(2, tracked))
    assert list(seen.code_types) == ["C1+C2", "C1+C2", "C1+P2", "C1+C5"] * EPOCHS
    assert list(seen.code_biases()) == [0, 0, 1, 2] * EPOCHS
    assert np.isfinite(seen.carrier).all()
    assert set(seen.bands_of("G04")) == {"1", "5"}


def test_a_satellite_with_one_band_among_those_with_two_is_counted(tmp_path):
    with pytest.warns(navmsg.NavmsgWarning, match="12 observations without code on a band in use"):
        seen = read(tmp_path, rinex(3, lambda name, kind, _: name != "G02" or kind[1] == "1"))
    assert len(seen) == 3 * EPOCHS


@pytest.mark.parametrize(
    ("version", "later_types", "passes"),
    [(2, ("L2", "L1", "C5", "L5", "C1", "P2"), 4), (3, ("L2L", "C2L", "L1C", "C1C"), 8)],
)
def test_types_may_change_and_another_carrier_is_a_new_pass(tmp_path, version, later_types, passes):
    seen = read(tmp_path, rinex(version, later_types=later_types))
    assert len(seen) == 4 * EPOCHS
    assert len(set(seen.passes())) == passes


def with_line(text, number, change):
    lines = text.split("\n")
    return "\n".join([*lines[:number], *change(lines[number]), *lines[number + 1 :]])


@pytest.mark.parametrize(
    ("version", "number", "change", "lost"),
    [
        (3, 9, lambda line: [line[:8] + "x" + line[9:]], 1),
        (3, 9, lambda line: ["#" + line[1:]], 1),
        (3, 9, lambda line: [], 1),
        (3, 8, lambda line: ["?" + line[1:]], 4),
        (3, 8, lambda line: [line.replace(" 02 ", " x2 ")], 4),
        (3, 8, lambda line: [], 4),
        (2, 13, lambda line: [line[:8] + "x" + line[9:]], 1),
        (2, 13, lambda line: [], 4),
        (2, 13, lambda line: [line, line], 4),
        (2, 12, lambda line: [line.replace("G02", "G?2")], 1),
        (2, 12, lambda line: [line.replace(" 24", " x4")], 4),
    ],
)
def test_a_damaged_line_costs_its_record_or_its_epoch(tmp_path, version, number, change, lost):
    with pytest.warns(navmsg.NavmsgWarning) as caught:
        seen = read(tmp_path, with_line(rinex(version), number, change))
    assert len(seen) == 4 * EPOCHS - lost
    assert "1 damaged part left out" in str(caught[0].message)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "pack",
    [str.encode, lambda text: gzip.compress(text.encode()), lambda text: hatanaka.rnx2crx(text)],
)
def test_a_cut_file_gives_what_it_holds(tmp_path, version, pack):
    whole = pack(rinex(version))
    with pytest.warns(navmsg.NavmsgWarning):
        seen = read(tmp_path, whole[:-45])
    assert 3 * EPOCHS <= len(seen) <= 4 * EPOCHS
    assert np.isfinite(seen.carrier).sum() < 4 * EPOCHS or version == 2
