"""How a command ends when it is interrupted, or when the machine fails it."""

import errno
import signal
import sys
import threading
from collections.abc import Iterator
from types import FrameType
from typing import Any

_STOPPING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
_REPEAT_AFTER = 0.05  # s
# What the loader and the thread library say when the address space is used up.
_NO_MEMORY = ("failed to map segment", "cannot allocate memory", "can't start new thread")

interrupted = threading.Event()
"""Set by the first signal to stop, whatever becomes of its KeyboardInterrupt."""


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def is_interruption(error: BaseException | None) -> bool:
    """Compiled code turns a KeyboardInterrupt into a SystemError."""
    return any(isinstance(cause, KeyboardInterrupt) for cause in _causes(error))


def machine_fault(error: BaseException) -> str | None:
    """One line on a lack of memory or a failure of the system; None for a fault of ours."""
    for cause in _causes(error):
        refused = isinstance(cause, OSError) and cause.errno == errno.ENOMEM
        says_so = any(words in str(cause).lower() for words in _NO_MEMORY)
        if isinstance(cause, MemoryError) or refused or says_so:
            return "out of memory; take a shorter span or fewer satellites"
    if isinstance(error, OSError):
        cause_text = error.strerror or str(error)
        return f"{error.filename}: {cause_text}" if error.filename else cause_text
    return None


def _interrupt(number: int, frame: FrameType | None) -> None:
    """As an exception, a signal lets half-written files be removed and workers be stopped."""
    interrupted.set()
    if is_interruption(sys.exception()):  # a second Ctrl-C must not break off that tidying
        return
    if _is_returning_from_compiled_code(frame):
        sys.setprofile(_interrupt_once_returned)
    else:
        raise KeyboardInterrupt


def _is_returning_from_compiled_code(frame: FrameType | None) -> bool:
    """Numba calls Python to build a result, and may crash the process if that call raises."""
    while frame is not None and frame.f_code.co_name != "_numba_unpickle":
        frame = frame.f_back
    return frame is not None


def _interrupt_once_returned(frame: FrameType, event: str, argument: object) -> None:
    """Python calls this at every call and return, until it raises."""
    if not _is_returning_from_compiled_code(frame):
        raise KeyboardInterrupt


def _repeat_lost_interrupt(unraisable: Any) -> None:
    """An exception in a finaliser, or in a callback of the compiler, gets no further."""
    if isinstance(unraisable.exc_value, KeyboardInterrupt):
        threading.Timer(_REPEAT_AFTER, signal.raise_signal, [signal.SIGTERM]).start()
    elif not interrupted.is_set() and not isinstance(unraisable.exc_value, MemoryError):
        sys.__unraisablehook__(unraisable)


def _set_handler(handler: Any) -> None:
    """Signals that the caller has us ignore, as nohup does, stay ignored."""
    for name in _STOPPING_SIGNALS:
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def handle_signals() -> None:
    sys.unraisablehook = _repeat_lost_interrupt
    _set_handler(_interrupt)


def ignore_signals() -> None:
    """Once the work is over, a signal could only spoil Python's own ending."""
    _set_handler(signal.SIG_IGN)
