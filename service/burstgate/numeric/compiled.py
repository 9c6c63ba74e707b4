"""Loops compiled by numba, which is imported on first use."""

import functools
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

Loop = TypeVar("Loop", bound=Callable[..., Any])

_STEPS: set[Callable[..., Any]] = set()


def compiled(loop: Loop, *, checked: bool = True) -> Loop:
    """The loop as machine code. Its indices must be ``checked`` if they depend on what a file says.

    numba keeps the code beside the module, else in the user's cache folder, or in ``NUMBA_CACHE_DIR`` if that
    is set. Where none can be written, each process compiles it anew.
    """
    return cast(Loop, _compile(loop, checked))


def compilable(step: Loop) -> Loop:
    """Let compiled loops call this function, by its bare name. For other callers it stays plain Python."""
    _STEPS.add(step)
    return step


@functools.cache
def _compile(loop: Callable[..., Any], checked: bool) -> Any:
    import numba
    from numba.extending import register_jitable

    steps = _steps_of(loop)
    for step in steps:
        register_jitable(step)
    # numba files its code under the loop's name, and would miss a change to a step in another file.
    for file in sorted({step.__code__.co_filename for step in steps}):
        loop.__qualname__ += f"_{zlib.crc32(Path(file).read_bytes()):x}"
    try:
        return numba.njit(loop, cache=True, nogil=True, boundscheck=checked)
    except RuntimeError:
        return numba.njit(loop, nogil=True, boundscheck=checked)


def _steps_of(loop: Callable[..., Any]) -> set[Callable[..., Any]]:
    named = [loop.__globals__.get(name) for name in loop.__code__.co_names]
    called = {step for step in _STEPS if any(step is each for each in named)}
    return called.union(*map(_steps_of, called))
