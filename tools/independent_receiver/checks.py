"""The checks. Each `seal` takes a frame's plain bits and gives the frame as it is sent."""

from .document import Document, Message
from .fields import write

WORD = 30
DATA = 24


def invert(bits: str) -> str:
    return bits.translate(str.maketrans("01", "10"))


def seal_crc24q(document: Document, message: Message, frame: str) -> str:
    for check in message.checks:
        register = int("".join(frame[start:end] for start, end in check.covered), 2) << 24
        while register >> 24:
            register ^= 0x1864CFB << (register.bit_length() - 25)
        frame = write(check, frame, register)
    return frame


def seal_parity_matrix(document: Document, message: Message, frame: str) -> str:
    sums = [
        sum(frame[start:end].count("1") for start, end in runs) for runs in document.parity_matrix
    ]
    return write(message.checks[0], frame, int("".join(str(each % 2) for each in sums), 2))


def gps_parity(before: str, data: str) -> str:
    """The six parity bits of 24 plain data bits, after the bits D29* and D30*."""
    d29, d30 = int(before[0]), int(before[1])
    sums = (
        (d29, (1, 2, 3, 5, 6, 10, 11, 12, 13, 14, 17, 18, 20, 23)),
        (d30, (2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24)),
        (d29, (1, 3, 4, 5, 7, 8, 12, 13, 14, 15, 16, 19, 20, 22)),
        (d30, (2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23)),
        (d30, (1, 3, 5, 6, 7, 9, 10, 14, 15, 16, 17, 18, 21, 22, 24)),
        (d29, (3, 5, 6, 8, 9, 10, 11, 13, 15, 19, 22, 23, 24)),
    )
    return "".join(
        str((star + [data[d - 1] for d in terms].count("1")) % 2) for star, terms in sums
    )


def seal_gps_words(document: Document, message: Message, frame: str) -> str:
    solved = {check.runs[0][0] // WORD for check in message.checks if check.check == "gps-solved"}
    sent, before = "", "00"
    for start in range(0, len(frame), WORD):
        data = frame[start : start + DATA]
        if start // WORD in solved:
            choices = [data[:-2] + last for last in ("00", "01", "10", "11")]
            data = next(choice for choice in choices if gps_parity(before, choice).endswith("00"))
        sent += (invert(data) if before[1] == "1" else data) + gps_parity(before, data)
        before = sent[-2:]
    return sent


def plain_gps_words(sent: str) -> str:
    plain = sent[:WORD]
    for start in range(WORD, len(sent), WORD):
        word = sent[start : start + WORD]
        plain += invert(word) if sent[start - 1] == "1" else word
    return plain


def seal(document: Document, message: Message, frame: str) -> str:
    if not message.checks:
        return frame
    seals = {
        "crc24q": seal_crc24q,
        "gps-parity": seal_gps_words,
        "parity-matrix": seal_parity_matrix,
    }
    return seals[message.checks[0].check](document, message, frame)


def plain(message: Message, sent: str) -> str:
    if any(check.check == "gps-parity" for check in message.checks):
        return plain_gps_words(sent)
    return sent
