"""Numba compilation. Only Numba's public interface is needed here; the cache is a bonus."""

from collections.abc import Callable
from types import ModuleType
from typing import Any, cast

import numba
from numba.extending import register_jitable

# Every fast-math licence except those that would hide a NaN.
FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_OPTIONS: dict[str, Any] = {"fastmath": FAST_MATH, "error_model": "numpy", "nogil": True}


def _working_cache() -> tuple[ModuleType | None, str | None]:
    """The cache, or what kept it from compiling a small function."""
    try:
        from fejoint.solver.tuned import cache

        probe = numba.njit(lambda x: 2 * x)
        cache.attach(probe)
        assert probe(3) == 6
    except Exception as error:  # moved internals can fail in any way
        return None, f"{type(error).__name__}: {error}"
    return cache, None


_cache, cache_problem = _working_cache()
# A kernel that makes no array is spared the counting of references.
_LEAF_OPTIONS = _OPTIONS | ({"_nrt": False, "forceinline": True} if _cache else {})


def kernel[F: Callable[..., Any]](function: F) -> F:
    """Compile on first call."""
    return _compiled(function, _OPTIONS)


def leaf_kernel[F: Callable[..., Any]](function: F) -> F:
    """A kernel that makes no array."""
    return _compiled(function, _LEAF_OPTIONS)


def allow_in_kernels(*functions: Callable[..., Any]) -> None:
    """Let kernels call these plain functions, which make no array."""
    for function in functions:
        register_jitable(**_LEAF_OPTIONS)(function)


def _compiled[F: Callable[..., Any]](function: F, options: dict[str, Any]) -> F:
    dispatcher = numba.njit(**options)(function)
    if _cache is not None:
        _cache.attach(dispatcher)
    return cast(F, dispatcher)


def c_callback(function: Callable[..., None], signature: Any) -> Any:
    """Compile now, to a C function whose `.address` is valid while the result lives."""
    if _cache is None:
        return numba.cfunc(signature, **_OPTIONS)(function)
    return _cache.c_callback(function, signature, _OPTIONS)
