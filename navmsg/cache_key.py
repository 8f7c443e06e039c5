"""A digest of all that a compiled function takes from outside its own file.

Numba renews a cached function only when the file that defines it changes. But it compiles in the
functions that it calls and the constants that it reads, wherever those stand.
"""

import hashlib
import inspect
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that some code reads, in its inner functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_ours(module_name: str, user: FunctionType) -> bool:
    """Whether a module is of navmsg, or of the same package as the function that uses it."""
    return module_name.partition(".")[0] in ("navmsg", user.__module__.partition(".")[0])


def _source(definition: Any) -> bytes:
    return Path(inspect.getfile(definition)).read_bytes()


def _content(value: Any, user: FunctionType) -> bytes:
    """What the compiled form of `user` takes from one of its globals."""
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape)).encode() + value.tobytes()
    if isinstance(value, tuple):
        return b",".join(_content(item, user) for item in value)
    if isinstance(value, int | float | complex | str | bytes | np.generic):
        return repr(value).encode()
    if isinstance(value, ModuleType) and _is_ours(value.__name__, user):
        members = (vars(value).get(name) for name in _names(user.__code__))
        return b",".join(_content(m, user) for m in members if not isinstance(m, ModuleType))
    if isinstance(value, type) and _is_ours(value.__module__, user):
        return _source(value)
    # Numba's wrappers, of compiled functions and of intrinsics, keep the plain function.
    callee = getattr(value, "__wrapped__", None)
    if isinstance(callee, FunctionType) and callee is not user:
        return dependency_digest(callee).encode()
    return b""


@cache
def dependency_digest(function: FunctionType) -> str:
    """Changes with the function's file, and with every constant and function that it reaches."""
    digest = hashlib.sha256(_source(function))
    for name in _names(function.__code__):
        digest.update(_content(function.__globals__.get(name), function))
    return digest.hexdigest()
