"""Loops compiled by numba, which is imported on first use."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Loop = TypeVar("Loop", bound=Callable[..., Any])


def compiled(loop: Loop, *, checked: bool = True) -> Loop:
    """The loop as machine code. Its indices must be ``checked`` if they depend on what a file says.

    numba keeps the code beside the module, else in the user's cache folder, or in ``NUMBA_CACHE_DIR`` if that
    is set. Where none can be written, each process compiles it anew.
    """
    return cast(Loop, _compile(loop, checked))


@functools.cache
def _compile(loop: Callable[..., Any], checked: bool) -> Any:
    import numba

    try:
        return numba.njit(loop, cache=True, nogil=True, boundscheck=checked)
    except RuntimeError:
        return numba.njit(loop, nogil=True, boundscheck=checked)
