"""Naming a well-known format by a file's first bytes, so that a refusal says what the file is."""

import re

from navmsg.files.io import as_text

SNIFFED = 8192
"""Bytes or characters that are looked at."""
_QUOTED = 24  # characters of an unknown file that a refusal shows

# In both tables the first pattern that matches wins.
_BINARY = (
    (rb"PK\x03\x04.*(xl/|\[Content_Types\]\.xml.*xl/)", "an Excel workbook (xlsx)"),
    (rb"PK(\x03\x04|\x05\x06)", "a zip archive"),
    (rb".{257}ustar", "a tar archive"),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive"),
    (rb"Rar!\x1a\x07", "a RAR archive"),
    (rb"\xfd7zXZ\x00", "xz-compressed data"),
    (rb"BZh[1-9]1AY&SY", "bzip2-compressed data"),
    (rb"\x28\xb5\x2f\xfd", "Zstandard-compressed data"),
    (rb"\x1f\x8b\x08", "gzip-compressed data"),
    (rb"%PDF-", "a PDF document"),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Excel or Word file (xls, doc)"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file"),
    (rb"\x89HDF\r?\n\x1a\n", "an HDF5 or netCDF-4 file"),
    (rb"CDF[\x01\x02\x05]", "a netCDF file"),
    (rb"\x93NUMPY", "a NumPy array"),
    (rb"PAR1\x15", "a Parquet table"),
    (rb"SQLite format 3\x00", "an SQLite database"),
    (rb"\x89PNG\r?\n|\xff\xd8\xff[\xe0\xe1]", "an image"),
    (rb"DAF/SPK|NAIF/DAF", "a SPICE kernel (SPK)"),
    (rb"(?>.*?\xaa\x44(\x12\x1c|\x13)){2}|\xaa\x44\x12\x1c", "a NovAtel binary log"),
    (rb"\xb5\x62[\x01-\x28]|(?>.*?\xb5\x62[\x01\x02\x0a\x0d]){3}", "a u-blox log (UBX)"),
    (rb"\$@.{0,4096}?\$@", "a Septentrio log (SBF)"),
    (rb"(?>.{0,1030}?\xd3[\x00-\x03].[\x3e-\x51]){4}", "an RTCM 3 stream"),
)
_BINEX_SYNC = b"\xc2\xe2"  # of little-endian and big-endian records
_BINEX_RECORD_IDS = b"\x00\x01\x02\x03\x05\x7d\x7e\x7f"

_RINEX = r"^.{20}%s.{39}RINEX VERSION / TYPE"
_STK_TIME = r"\d\d? [A-Z]{3} \d{4} \d\d:\d\d:\d\d"
_TEXT = (
    (r"\Aversion https://git-lfs", "a Git LFS pointer, not the file that it stands for"),
    (r"\A(\.\./)*\.?/?(\.git/)?annex/objects/", "a git-annex pointer, not the file itself"),
    (r"\A\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)\b", "an HTML page"),
    (r"\A\s*(<\?xml[^>]*>\s*)?<Error>\s*<Code>", "a web server's error message"),
    (r"\A\s*#[a-d ][PV ]\d{4} ", "an SP3 orbit file"),
    (r"CCSDS_OEM_VERS|<(\w+:)?oem[\s>]", "a CCSDS orbit ephemeris message (OEM)"),
    (r"CCSDS_OMM_VERS|<(\w+:)?omm[\s>]|\bMEAN_MOTION\b", "a CCSDS mean-elements message (OMM)"),
    (r"CCSDS_OPM_VERS|<(\w+:)?opm[\s>]", "a CCSDS orbit parameter message (OPM)"),
    (r"CCSDS_OCM_VERS|<(\w+:)?ocm[\s>]", "a CCSDS orbit comprehensive message (OCM)"),
    (r"CCSDS_AEM_VERS|<(\w+:)?aem[\s>]", "a CCSDS attitude ephemeris message (AEM)"),
    (r"CCSDS_APM_VERS|<(\w+:)?apm[\s>]", "a CCSDS attitude parameter message (APM)"),
    (r"CCSDS_TDM_VERS|<(\w+:)?tdm[\s>]", "a CCSDS tracking data message (TDM)"),
    (r"CCSDS_CDM_VERS|<(\w+:)?cdm[\s>]", "a CCSDS conjunction data message (CDM)"),
    (r"<(\w+:)?Earth_(Explorer|Observation)_File", "a Copernicus orbit file (EOF)"),
    (r"^1 [ \w]{5}[A-Z ] .{50,}\n+2 [ \w]{5} ", "a file of two-line elements (TLE)"),
    (r"\A\s*stk\.v\.\d(?s:.*)BEGIN\s+Attitude", "an STK attitude file (.a)"),
    (r"\A\s*stk\.v\.\d", "an STK ephemeris file (.e)"),
    (rf"Time \((UTC|LCL|TAI|GPS|TDT)G\)(?s:.*){_STK_TIME}", "an STK report"),
    (r"\w\.(UTC|TAI|A1|TT|TDB)(Gregorian|ModJulian)\b", "a GMAT report"),
    (r"\A\s*H1 +CPF ", "an ILRS prediction (CPF)"),
    (r"\A\s*H1 +CRD ", "a laser-ranging file (CRD)"),
    (r"^ephemeris_start:.*ephemeris_stop:", "a Starlink ephemeris"),
    (r"^\$\$SOE|^JPL/HORIZONS", "a JPL Horizons table"),
    (r"\A\s*%=ORBEX", "an ORBEX file"),
    (r"CRINEX VERS +/ TYPE", "a RINEX observation file (Hatanaka)"),
    (_RINEX % "O", "a RINEX observation file"),
    (_RINEX % "[NGHELJ]", "a RINEX navigation file"),
    (_RINEX % "M", "a RINEX meteorological file"),
    (r"^ *\d\.\d+ +C.*RINEX VERSION / TYPE", "a RINEX clock file"),
    (r"\A\s*%=BIA", "a Bias-SINEX file"),
    (r"\A\s*%=(SNX|TRO)", "a SINEX file"),
    (r"ANTEX VERSION / SYST", "an ANTEX antenna file"),
    (r"IONEX VERSION / TYPE", "an IONEX ionosphere map"),
    (r"^\s*(product_type +gravity_field|earth_gravity_constant )", "an ICGEM gravity field"),
    (r"^.*\bDoodson\b.*\bDarw", "a table of ocean tides"),
    (r"^ *MJD +X[-\w]* +Y[-\w]* +UT1", "an IGS Earth rotation file (ERP)"),
    (r"^[ \d]{6} \d{5}\.00 [IP] ", "an IERS Earth-orientation table (finals)"),
    (r"^\*+ *Week +\d+ almanac for", "a YUMA almanac"),
    (r"\A *\d\d? +\S+\n *\d{1,4} +\d{1,6} *\n\s*\n *\d\d? *\n *\d+ *\n", "a SEM almanac"),
    (r"^[#%]\w+A,\w+,[^;\n]*;.*\*[0-9a-f]{8}", "a NovAtel ASCII log"),
    (r"^\$(G[PNLABQI]|BD)[A-Z]{3},.*\*[0-9A-F]{2}", "an NMEA log"),
    (r"^# *(Raw,|Header Description)", "an Android GnssLogger file"),
    (r"\"format\"\s*:\s*\"navmsg-sets\"", "a navmsg set file"),
    (r"\"format\"\s*:\s*\"navmsg-vectors\"", "a file of navmsg conformance vectors"),
    (
        r"^\[\[?(walker|link|receiver|truth|satellite)\]",
        "a navmsg scenario",
    ),
    (r"^\[\[message\]\]", "a navmsg spec"),
)


def _is_binex(start: bytes) -> bool:
    """Whether a short record, with its checksum of one or two bytes, is followed by another."""
    if len(start) < 4:
        return False
    sync, record_id, first_length_byte, second_length_byte = start[:4]
    if sync not in _BINEX_SYNC or record_id not in _BINEX_RECORD_IDS:
        return False
    # Each byte holds seven bits of the length, and its highest bit says that another follows.
    has_second_byte, length = divmod(first_length_byte, 128)
    header_bytes = 3
    if has_second_byte:
        length = length << 7 | second_length_byte
        header_bytes = 4
    ends = (header_bytes + length + checksum_bytes for checksum_bytes in (1, 2))
    return any(end < len(start) and start[end] == sync for end in ends)


def known_format(start: bytes | str) -> str | None:
    """The name of a well-known format with its article, or None.

    start: the beginning of a file's content, or all of it

    >>> known_format(b"%PDF-1.7")
    'a PDF document'
    """
    start = start[:SNIFFED]
    text = start if isinstance(start, str) else as_text(start)
    data = start if isinstance(start, bytes) else start.encode("latin-1", "replace")
    for signature, name in _BINARY:
        if re.match(b"(?s)" + signature, data):
            return name
    for pattern, name in _TEXT:
        if re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
            return name
    return "a BINEX log" if _is_binex(data) else None


def what_it_is(start: bytes | str) -> str:
    """The end of a refusal: "it is a PDF document", "it is empty" or "it starts with ..."."""
    if name := known_format(start):
        return f"it is {name}"
    text = (start if isinstance(start, str) else as_text(start[:SNIFFED])).strip()
    return f"it starts with {text[:_QUOTED]!r}" if text else "it is empty"
