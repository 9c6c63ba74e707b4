"""About how much memory an object holds, for caches that are bounded by bytes."""

import sys
from types import FunctionType, MethodType

import numpy as np

from burstgate.numeric.cache import Cache

_FLOAT_BYTES = sys.getsizeof(0.0)


def footprint(root: object) -> int:
    """The bytes of an object and of all that it refers to. A ``Cache`` within it counts its own.

    >>> table = np.zeros(1000)
    >>> footprint({"table": table, "view": table[::2]}) // 1000
    8
    """
    total, seen, waiting = 0, set(), [root]
    while waiting:
        found = waiting.pop()
        if id(found) in seen or isinstance(found, Cache | type):
            continue
        seen.add(id(found))
        total += sys.getsizeof(found)
        if isinstance(found, list | tuple) and found and isinstance(found[0], float):
            total += len(found) * _FLOAT_BYTES
        else:
            waiting += _parts(found)
    return total


def _parts(found: object) -> list[object]:
    match found:
        case np.ndarray():
            return [found.base]
        case list() | tuple():
            return list(found)
        case dict():
            return list(found.values())
        case FunctionType():
            return [cell.cell_contents for cell in found.__closure__ or ()]
        case MethodType():
            return [found.__self__]
    return [getattr(found, "__dict__", None)]
