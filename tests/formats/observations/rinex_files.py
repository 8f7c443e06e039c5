"""Small RINEX observation files whose true ranges are known."""

import numpy as np
import pytest

from navmsg.determination.rinex import read_observations

HERTZ = {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6}  # IS-GPS-200 and IS-GPS-705
SATELLITES = ("G01", "G02", "G03", "G04")
TYPES = {2: ("C1", "C2", "P2", "L1", "L2", "C5", "L5"), 3: ("C1C", "L1C", "C2W", "L2W")}
EPOCHS = 12
VERSIONS = {2: "2.11", 3: "3.04"}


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
        f"{VERSIONS[version]:>9}{'':11}{'OBSERVATION DATA':20}{'G':20}RINEX VERSION / TYPE",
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
    observations = read_observations(tmp_path / "o")
    minutes = observations.times // 60_000_000_000 % 60
    truth = [
        distance(name, epoch) for name, epoch in zip(observations.satellites, minutes, strict=True)
    ]
    assert observations.code == pytest.approx(truth, abs=0.003, rel=0)
    known = np.isfinite(observations.carrier)
    assert observations.carrier[known] == pytest.approx(np.array(truth)[known], abs=0.003, rel=0)
    return observations
