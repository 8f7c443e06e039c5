"""Keplerian orbits and small files of them, made without the package's dynamics or writers."""

import numpy as np

import navmsg

GM = 3.986004418e14  # m³/s²
EARTH_RATE = 7.2921151467e-5  # rad/s
START = np.datetime64("2024-03-01T00:00:00", "ms")


def positions_at(seconds, axis=7.2e6, eccentricity=0.0, inclination=1.2, rate=EARTH_RATE):
    """In metres, in axes that turn at `rate`."""
    mean_anomaly = np.sqrt(GM / axis**3) * seconds + 0.3
    anomaly = mean_anomaly + eccentricity * np.sin(mean_anomaly)
    for _ in range(12):
        residual = anomaly - eccentricity * np.sin(anomaly) - mean_anomaly
        anomaly -= residual / (1 - eccentricity * np.cos(anomaly))
    x = axis * (np.cos(anomaly) - eccentricity)
    y = axis * np.sqrt(1 - eccentricity**2) * np.sin(anomaly)
    equatorial = (x + 1j * y * np.cos(inclination)) * np.exp(-1j * rate * seconds)
    return np.column_stack([equatorial.real, equatorial.imag, y * np.sin(inclination)])


def track_at(seconds, shift=0.0, clocks=None, **orbit):
    """`shift` is added to x, in metres."""
    seconds = np.asarray(seconds, float)
    step = 0.01  # s, of the central difference
    change = positions_at(seconds + step, **orbit) - positions_at(seconds - step, **orbit)
    velocities = change * (0.5 / step)
    times = START + np.round(seconds * 1e3).astype("timedelta64[ms]")
    positions = positions_at(seconds, **orbit) + np.array([shift, 0, 0])
    return navmsg.Track.of(times, positions, velocities, clocks)


def dates(track):
    return np.datetime64("1980-01-06", "ns") + track.times.astype("timedelta64[ns]")


def seconds_of(times):
    return ((np.datetime64("1980-01-06", "ns") - START).astype(np.int64) + times) / 1e9


def oem_segment(track, labels=None, **keys):
    meta = {"OBJECT_NAME": "SAT", "CENTER_NAME": "EARTH", "REF_FRAME": "ITRF", "TIME_SYSTEM": "GPS"}
    states = np.hstack([track.positions, track.velocities]) / 1e3
    rows = [
        f"{label} {' '.join(f'{value:.9f}' for value in state)}"
        for label, state in zip(dates(track) if labels is None else labels, states, strict=True)
    ]
    keywords = [f"{key} = {value}" for key, value in (meta | keys).items()]
    return "\n".join(["META_START", *keywords, "META_STOP", *rows, ""])


def oem_text(*segments):
    return "CCSDS_OEM_VERS = 2.0\n" + "".join(segments)


def sp3_text(tracks, version="d", scale="GPS", listed=None):
    """Of tracks with the same times."""
    lines = [f"#{version}P2024  3  1", f"+    2   {''.join(listed or tracks)}", f"%c L  cc {scale}"]
    for row, moment in enumerate(dates(next(iter(tracks.values()))).astype("datetime64[s]")):
        lines.append(f"*  {moment.item():%Y %m %d %H %M %S}.00000000")
        for name, track in tracks.items():
            clock = np.nan_to_num(track.clocks[row] * 1e6, nan=999999.999999)
            values = (*track.positions[row] / 1e3, clock)
            lines.append(f"P{name}" + "".join(f"{value:14.6f}" for value in values))
    return "\n".join([*lines, "EOF", ""])


def read_texts(folder, *texts, **options):
    """As the files 0, 1, ..."""
    paths = [folder / str(number) for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_bytes(text.encode() if isinstance(text, str) else text)
    return navmsg.read_orbits(paths, **options)
