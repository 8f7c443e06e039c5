"""Ends a process whose tests run far longer than they do without a mutation."""

import signal
from typing import Any

from numba.core import event

SIGNAL = signal.SIGALRM
"""Its default action ends the process, even inside a compiled loop."""


class _CompilerPause(event.Listener):  # type: ignore[misc]
    """Stops the clock while numba compiles, which a mutation may make it do for a minute."""

    def __init__(self) -> None:
        self._depth = 0  # one compilation starts others
        self._seconds_left = 0.0

    def on_start(self, started: Any) -> None:
        if self._depth == 0:
            self._seconds_left, _ = signal.setitimer(signal.ITIMER_REAL, 0)
        self._depth += 1

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            signal.setitimer(signal.ITIMER_REAL, self._seconds_left)


def end_process_after(seconds: float) -> None:
    """The time that numba takes to compile does not count."""
    signal.signal(SIGNAL, signal.SIG_DFL)
    event.register("numba:compile", _CompilerPause())
    signal.setitimer(signal.ITIMER_REAL, seconds)
