"""RINEX navigation files typed by hand, with made-up numbers that the signals' fields can hold."""

import math

KEPLER = [  # from crs to i_dot, with None for √A and toe
    *(-12.5, 2.0**-30 * math.pi, 0.25 * math.pi),
    *(2.0**-18, 2.0**-10, -(2.0**-17), None),
    *(None, 2.0**-24, -0.5 * math.pi, -(2.0**-25)),
    *(0.3125 * math.pi, 200.25, 0.125 * math.pi, -(2.0**-29) * math.pi),
    2.0**-34 * math.pi,
]
ALPHA = [20 * 2.0**-30, -(2.0**-27), -2 * 2.0**-24, 3 * 2.0**-24]
BETA = [60 * 2.0**11, -3 * 2.0**14, -4 * 2.0**16, 5 * 2.0**16]
NOON = "2023 01 04 12 00 00"  # a Wednesday
NOON_S = 302_400


def cells(start, epoch, numbers):
    texts = [epoch, *(" " * 19 if n is None else f"{n:19.12e}" for n in numbers)]
    rows = ["".join(texts[first : first + 4]) for first in range(0, len(texts), 4)]
    return [f"{start if index == 0 else '':4}{row}".rstrip() for index, row in enumerate(rows)]


def kepler(second_line_start, sqrt_a):
    blanks = iter((sqrt_a, NOON_S))
    orbit = [next(blanks) if number is None else number for number in KEPLER]
    return [-(2.0**-12), 2.0**-40, 0, second_line_start, *orbit]


def beidou(satellite, aode=1, sqrt_a=5282.625):
    rest = [0, 887, 0, 2.8, 0, 8.4e-9, -1.4e-9, NOON_S + 30, 2]
    orbit = kepler(aode, sqrt_a)
    if sqrt_a > 6000:  # geostationary, in D2's tilted frame
        orbit[orbit.index(0.3125 * math.pi)] = 0.03125 * math.pi
    return cells(satellite, NOON, [*orbit, *rest])


def cnav2(satellite="C25", satellite_type=3, sqrt_a=5282.625):
    rest = [0, satellite_type, NOON_S - 600, 0, -5, -1, 1, None, 2.0**-30, 2.0**-28, -(2.0**-29)]
    rest += [3, 0, 0b100_001, 256 + 24, NOON_S + 30, None, None, 24]
    return cells(satellite, NOON, [*kepler(2.0**-8, sqrt_a), *rest])


def glonass(satellite="R07", lines=5, frequency_number=-4, sent=NOON_S + 30):
    numbers = [-(2.0**-14), 2.0**-40, sent]
    numbers += [10390.5, 0.3125, -0.0, 0, -3907.0, 3.125, -(2.0**-30), frequency_number]
    numbers += [22971.75, 0.390625, -(2.0**-29), 2, 0b01_0_1_1_01_11, 3 * 2.0**-30, 2, 0b011]
    return cells(satellite, "2023 01 04 12 15 00", numbers)[:lines]


def offset(sender, message, name, utc, epoch, *numbers):
    first_line = f"    {epoch} {name:18} {'':18} {utc}".rstrip()
    return [
        f"> STO {sender:3} {message}",
        first_line,
        "    " + "".join(f"{n:19.12e}" for n in numbers),
    ]


def header(version, *lines, kind=f"{'N: GNSS NAV DATA':20}M: MIXED"):
    labelled = [
        (f"{version:>9}{'':11}{kind}", "RINEX VERSION / TYPE"),
        *lines,
        ("", "END OF HEADER"),
    ]
    return [f"{content:60}{label}" for content, label in labelled]


def ionosphere_line(name, numbers, origin=""):
    return f"{name:5}{''.join(f'{n:12.4E}' for n in numbers)} {origin}", "IONOSPHERIC CORR"


LEAP_LINE = ("    18    19  2250     3", "LEAP SECONDS")
VERSION_3 = [
    *header(
        "3.05",
        ionosphere_line("BDSA", ALPHA, "N 19"),
        ionosphere_line("BDSB", BETA, "N 19"),
        ionosphere_line("GAL", [129.25, -0.59375, 20 * 2.0**-15, 0]),
        ionosphere_line("GPSA", ALPHA),
        ionosphere_line("GPSB", BETA),
        ("BDUT  2.7939677238E-09 0.000000000E+00      0  887", "TIME SYSTEM CORR"),
        ("GAGP  2.9103830457E-09-1.332267630E-15 345600 2243", "TIME SYSTEM CORR"),
        ("GLUT -3.2596290112E-09 0.000000000E+00      0    0", "TIME SYSTEM CORR"),
        ("GPUT -4.6566128731E-09 2.664535259E-15 503808 2243", "TIME SYSTEM CORR"),
        LEAP_LINE,
    ),
    *beidou("C03", sqrt_a=6493.5),
    *beidou("C19"),
    *glonass(),
]
_TOT = "2023 01 06 19 56 48"
VERSION_4 = [
    *header("4.02", LEAP_LINE),
    *("> EPH C03 D2", *beidou("C03", sqrt_a=6493.5)),
    *("> EPH C19 D1", *beidou("C19")),
    *("> EPH C25 CNV2", *cnav2()),
    *("> EPH R07 FDMA", *glonass()),
    *offset("C19", "D1D2", "BDUT", "UTC(NTSC)", "2023 01 01 00 00 14", 500_010, 2.0**-29, 0, 0),
    *offset("C25", "CNVX", "BDGP", "", NOON, NOON_S + 30, 2.0**-27, 2.0**-46, -(2.0**-64)),
    *offset("C25", "CNVX", "BDGA", "", NOON, NOON_S + 60, -(2.0**-27), 0, 0),
    *offset("E", "IFNV", "GAGP", "", "2023 01 05 00 00 00", NOON_S + 7, 2.0**-28, 2.0**-48, 0),
    *offset("G05", "LNAV", "GPUT", "UTC(USNO)", _TOT, NOON_S + 24, 2.0**-29, 2.0**-48, 0),
    *offset("J03", "CNVX", "QZGP", "", NOON, NOON_S + 12, 0, 0, 0),
    *offset("R", "FDMA", "GLUT", "UTC(SU)", "2023 01 05 00 00 00", 335_046, 2.0**-28, 0, 0),
    "> EOP C25 CNVX",
    *cells(
        "", NOON, [0.125, 2.0**-12, 0, None, 0.375, 2.0**-11, 0, NOON_S, -(2.0**-6), 2.0**-13, 0]
    ),
    *("> ION C03 D1D2", *cells("", NOON, ALPHA + BETA)),
    *("> ION C25 CNVX", *cells("", NOON, [30.875, 0.25, 11.625, 10.375, -12.5, 0.75, 0, 3, 1.875])),
    *("> ION E11 IFNV", *cells("", NOON, [129.25, -0.59375, 20 * 2.0**-15, 0b10010])),
    *("> ION J03 LNAV JAPN", *cells("", NOON, ALPHA + BETA)),
    *("> ION J03 CNVX WIDE", *cells("", NOON, ALPHA + BETA)),
]
