"""Decorators for the hot loops. Importing this loads numba."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event
from numba.core.caching import FunctionCache

from navmsg.cache_key import dependency_digest

Function = TypeVar("Function", bound=Callable[..., Any])


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once why a first run is slow."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("navmsg."):
            _say_once()

    def on_end(self, ended: Any) -> None:
        """The end needs no word."""


@cache
def _say_once() -> None:
    logging.getLogger("navmsg").info(
        "Compiling for this machine; up to a minute, on first use only."
    )


event.register("numba:compile", _Notice())


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, which also notices a change in what a function calls, reads or is built by."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        digests = dependency_digest(self._py_func), _options_digest()
        return (*super()._index_key(signature, codegen), *digests)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # damaged, or pickled by a version whose types are gone
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs only the time to compile again
            super().save_overload(signature, compiled)


@cache
def _options_digest() -> str:
    """Of this file, which holds the compiler's options."""
    return hashlib.sha256(Path(__file__).read_bytes()).hexdigest()


def _jit(function: Function, **options: Any) -> Function:
    dispatcher = njit(error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # neither the package nor the user's cache can be written
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """Compiled on first use and cached. Division by zero gives infinity, as in numpy."""
    return _jit(function)


def kernel(function: Function) -> Function:
    """The same for a function that makes no array, and so need not count references to any.

    Its sums may be reordered, which lets them use vector instructions.
    """
    options = {"_nrt": False, "forceinline": True, "fastmath": {"reassoc", "contract", "arcp"}}
    return _jit(function, **options)
