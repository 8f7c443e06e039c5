"""A receiver on a board, which answers the line protocol through a serial port."""

import os
import re
import time
from collections import deque
from dataclasses import dataclass

import serial

from navmsg.errors import NavmsgError
from navmsg.firmware.cases import OK, REJECT, UNSUPPORTED
from navmsg.firmware.program import NoReply, NotSent

_LINE_ENDS = {"lf": b"\n", "cr": b"\r", "crlf": b"\r\n"}
_BITS_A_CHARACTER = 10  # with start and stop bit
_CHUNK = 64  # bytes written at once, so that their echo is read meanwhile
_LONGEST_LINE = 1 << 20  # bytes
_POLL_S = 0.02
_GREETING = "hello"  # no request of the protocol, so the reply is known
_GREETING_INTERVAL_S = 0.5
_QUIET_S = 0.15  # at least, after which no more replies to greetings are awaited
_MOST_TIME_OUTS = 10  # for all those replies
_SHOWN_CHARACTERS = 60

_REPLY = re.compile(rf"{OK}( |$)|({REJECT}|{UNSUPPORTED})$", re.IGNORECASE)
_COLOURS_AND_NULS = re.compile(rb"\x1b\[[0-9;?]*[A-Za-z]|\x00")


@dataclass(frozen=True)
class SerialSettings:
    """Always with 8 data bits, no parity and one stop bit."""

    device: str
    baud: int
    line_end: str
    rtscts: bool
    longest_request: int | None
    """In characters, without the end of the line."""

    def __post_init__(self) -> None:
        if self.line_end not in _LINE_ENDS:
            raise NavmsgError(f"a line ends in lf, cr or crlf, not {self.line_end!r}")
        if self.baud < 1:
            raise NavmsgError(f"the baud rate must be positive, not {self.baud}")
        if self.longest_request is not None and self.longest_request < 1:
            raise NavmsgError(f"the longest request must be positive, not {self.longest_request}")


def _text(line: bytes) -> str:
    return _COLOURS_AND_NULS.sub(b"", line).decode("ascii", errors="replace").strip()


def _reason(error: Exception) -> str:
    number = getattr(error, "errno", None)
    return os.strerror(number) if number else str(error)


class Board:
    """Lines that are no reply are passed over: echoes, boot messages and logs."""

    def __init__(self, settings: SerialSettings, timeout_s: float) -> None:
        self._settings = settings
        self._timeout_s = timeout_s
        self._lines: deque[str] = deque()
        self._unfinished = b""
        self._prompt = ""
        self._last_heard = ""
        try:
            self._port = serial.Serial(
                settings.device,
                settings.baud,
                rtscts=settings.rtscts,
                timeout=_POLL_S,
                write_timeout=timeout_s + self._on_the_wire_s(_CHUNK),
                exclusive=True,
            )
        except (OSError, ValueError, OverflowError) as error:
            message = f"{settings.device}: cannot open it as a serial port: {_reason(error)}"
            raise NavmsgError(message) from None
        try:
            self._await_start()
        except (OSError, NoReply) as error:
            self.close()
            raise NavmsgError(f"{settings.device}: {_reason(error)}") from None

    def _on_the_wire_s(self, characters: int) -> float:
        return characters * _BITS_A_CHARACTER / self._settings.baud

    def _receive(self) -> None:
        """What has come, or else what comes within a moment."""
        received = self._unfinished + self._port.read(self._port.in_waiting or 1)
        *lines, self._unfinished = re.split(rb"[\r\n]", received)
        if len(self._unfinished) > _LONGEST_LINE:
            lines.append(self._unfinished)
            self._unfinished = b""
        self._lines.extend(filter(None, map(_text, lines)))

    def _send(self, request: str) -> None:
        data = request.encode() + _LINE_ENDS[self._settings.line_end]
        for start in range(0, len(data), _CHUNK):
            if self._port.in_waiting:
                self._receive()
            self._port.write(data[start : start + _CHUNK])

    def _is_greeted_within(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while self._lines or time.monotonic() < deadline:
            if not self._lines:
                self._receive()
                continue
            self._last_heard = self._lines.popleft()
            if self._last_heard.lower().endswith((UNSUPPORTED, REJECT)):
                return True
        return False

    def _greet(self) -> None:
        """Until it answers, and then until it can have no more greetings to answer."""
        start = time.monotonic()
        self._send(_GREETING)
        while not self._is_greeted_within(_GREETING_INTERVAL_S):
            if time.monotonic() > start + self._timeout_s:
                raise NoReply(
                    f"no `{UNSUPPORTED}` in reply to `{_GREETING}` within {self._timeout_s:g} s"
                    f" ({self._what_was_heard()}); check the baud rate and the end of a line"
                )
            self._send(_GREETING)
        answered = time.monotonic()
        quiet_s = _QUIET_S + answered - start  # a slow board may take as long for the next
        while self._is_greeted_within(quiet_s):
            if time.monotonic() > answered + _MOST_TIME_OUTS * self._timeout_s:
                raise NoReply("it keeps replying without being asked")

    def _await_start(self) -> None:
        """Opening a port resets many boards, and what is sent while they boot is lost."""
        self._greet()
        self._greet()  # the first answer may have been a boot message, or a late reply
        self._prompt = _text(self._unfinished)

    def _what_was_heard(self) -> str:
        heard = self._without_prompt(_text(self._unfinished)) or self._last_heard
        return f"last heard: {heard[:_SHOWN_CHARACTERS]!a}" if heard else "nothing was heard"

    def _without_prompt(self, line: str) -> str:
        return line if _REPLY.match(line) else line.removeprefix(self._prompt).lstrip()

    def _reply_by(self, deadline: float) -> str:
        while True:
            while self._lines:
                self._last_heard = self._without_prompt(self._lines.popleft())
                if _REPLY.match(self._last_heard):
                    return self._last_heard
            is_replying = _REPLY.match(self._without_prompt(_text(self._unfinished)))
            allowance_s = self._on_the_wire_s(len(self._unfinished)) if is_replying else 0.0
            if time.monotonic() > deadline + allowance_s:
                raise NoReply(f"no reply within {self._timeout_s:g} s ({self._what_was_heard()})")
            self._receive()

    def ask(self, request: str) -> str:
        """The time that request and reply take on the wire is added to the time-out."""
        longest = self._settings.longest_request
        if longest is not None and len(request) > longest:
            raise NotSent(f"the request is longer than {longest} characters")
        self._lines.clear()
        self._last_heard = ""
        deadline = time.monotonic() + self._timeout_s + self._on_the_wire_s(len(request))
        try:
            self._send(request)
            return self._reply_by(deadline)
        except OSError as error:
            raise NoReply(f"the serial port failed: {_reason(error)}") from None

    def close(self) -> None:
        self._port.close()
