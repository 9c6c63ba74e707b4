"""Loops compiled by numba, which is imported on first use."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Loop = TypeVar("Loop", bound=Callable[..., Any])

_unregistered: list[Callable[..., Any]] = []


def compiled(loop: Loop, *, checked: bool = True) -> Loop:
    """The loop as machine code. Its indices must be ``checked`` if they depend on what a file says.

    numba keeps the code beside the module, else in the user's cache folder, or in ``NUMBA_CACHE_DIR`` if that
    is set. Where none can be written, each process compiles it anew.
    """
    return cast(Loop, _compile(loop, checked))


def compilable(step: Loop) -> Loop:
    """Let compiled loops call this function. It stays plain Python for every other caller.

    numba renews a loop's code only when the loop's own file changes: touch that after editing a step.
    """
    _unregistered.append(step)
    return step


@functools.cache
def _compile(loop: Callable[..., Any], checked: bool) -> Any:
    import numba
    from numba.extending import register_jitable

    for step in tuple(_unregistered):
        register_jitable(step)
    _unregistered.clear()
    try:
        return numba.njit(loop, cache=True, nogil=True, boundscheck=checked)
    except RuntimeError:
        return numba.njit(loop, nogil=True, boundscheck=checked)
