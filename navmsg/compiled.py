"""Decorators for the hot loops. Importing this loads numba."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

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


def _jit(function: Function, **options: Any) -> Function:
    try:
        return cast(Function, njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:  # neither the package nor the user's cache can be written
        return cast(Function, njit(error_model="numpy", **options)(function))


def compiled(function: Function) -> Function:
    """Compiled on first use and cached. Division by zero gives infinity, as in numpy."""
    return _jit(function)


def kernel(function: Function) -> Function:
    """The same for a function that makes no array, and so need not count references to any.

    Its sums may be reordered, which lets them use vector instructions.
    """
    options = {"_nrt": False, "forceinline": True, "fastmath": {"reassoc", "contract", "arcp"}}
    return _jit(function, **options)
