"""Decorators for the hot loops. Importing this loads numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compiled on first use and cached. Division by zero gives infinity, as in numpy."""
    return cast(Function, njit(cache=True, error_model="numpy")(function))


def kernel(function: Function) -> Function:
    """The same for a function that makes no array, and so need not count references to any.

    Its sums may be reordered, which lets them use vector instructions.
    """
    options = {"_nrt": False, "forceinline": True, "fastmath": {"reassoc", "contract", "arcp"}}
    return cast(Function, njit(cache=True, error_model="numpy", **options)(function))
