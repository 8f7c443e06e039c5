"""A program under test, which answers a line with a line."""

import queue
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Protocol

from navmsg.errors import NavmsgError

_LONGEST_REPLY = 1 << 20  # bytes
_END = b""  # of the requests, or of the replies


class NoReply(Exception):
    """The program ended, or was silent for too long."""


class NotSent(Exception):
    """The request could not be put, so its case is not run."""


class Link(Protocol):
    """The way to an implementation."""

    def ask(self, request: str) -> str: ...

    def close(self) -> None: ...


class Program:
    def __init__(self, command: Sequence[str], timeout_s: float) -> None:
        try:
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise NavmsgError(f"{command[0]}: cannot run it: {error.strerror}") from None
        self._timeout_s = timeout_s
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        # In a thread, since a program that does not read would block the writing too.
        pipes = (self._process.stdin, self._process.stdout)
        threading.Thread(target=self._exchange_lines, args=pipes, daemon=True).start()

    def _exchange_lines(self, its_input: IO[bytes], its_output: IO[bytes]) -> None:
        with suppress(OSError), its_output, its_input:
            for request in iter(self._requests.get, _END):
                its_input.write(request)
                its_input.flush()
                self._replies.put(its_output.readline(_LONGEST_REPLY))
        self._replies.put(_END)

    def ask(self, request: str) -> str:
        self._requests.put(f"{request}\n".encode())
        try:
            reply = self._replies.get(timeout=self._timeout_s)
        except queue.Empty:
            raise NoReply(f"no reply within {self._timeout_s:g} s; is each line flushed?") from None
        if reply == _END:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(timeout=1)
            raise NoReply(f"the program ended, with status {self._process.returncode}")
        return reply.decode(errors="replace").strip()

    def close(self) -> None:
        self._requests.put(_END)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=0.5)
        self._process.kill()
        self._process.wait()
