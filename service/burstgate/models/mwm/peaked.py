"""Multipliers of a shape of 1 or more, which is where a synthesis of the MWM spends its time.

The symmetric beta on [−1, 1] is √(1 − U^(1 / (shape − ½)))·cos(πV), with U and V uniform: see Ulrich,
"Computer Generation of Distributions on the m-Sphere". Single precision is enough for these shapes.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.numeric.compiled import compiled

Singles = np.typing.NDArray[np.float32]
Share = Callable[[Singles, Singles, Floats, Floats], None]
"""Given ``draws`` and as many parents, fills in their children. The draws are used up."""

_HALF, _ONE, _THREE, _SIX, _LOWEST, _TINY = np.array([0.5, 1, 3, 6, -20, 2.0**-30], np.float32)
_LN2_HIGH, _LN2_LOW, _PER_LN2 = np.array([6.9313812256e-01, 9.0580006145e-06, 1.4426950216], np.float32)
_HALF_LN2, _THREE_HALVES_LN2 = np.array([0x3EB17218, 0x3F851592], np.uint32).view(np.float32)
_Q1, _Q2, _Q3, _Q4, _Q5 = np.array(
    [-3.3333335072e-02, 1.5873016091e-03, -7.9365076090e-05, 4.0082177293e-06, -2.0109921195e-07], np.float32
)


def draws(shape: float, count: int, rng: np.random.Generator) -> tuple[Singles, Singles]:
    """log U / (shape − ½), and cos(πV). One random word gives both."""
    logs, angles = rng.bit_generator.random_raw(count).view(np.uint32).astype(np.float32).reshape(2, count)
    logs += 0.5
    logs *= 2.0**-32
    np.log(logs, out=logs)
    logs *= 1 / (shape - 0.5)
    angles *= np.pi * 2.0**-32
    return logs, np.cos(angles, out=angles)


def multipliers(logs: Singles, cosines: Singles) -> Singles:
    """The multipliers of ``draws``."""
    radii = np.expm1(logs)
    np.sqrt(np.negative(radii, out=radii), out=radii)
    radii *= cosines
    return radii


@cache
def compiled_share() -> Share | None:
    """A faster way from ``draws`` to children; None if it would change a seed's trace on this platform."""
    loop, logs = compiled(_share, checked=False), -np.geomspace(1e-9, 50, 2**16, dtype=np.float32)
    cosines, children = np.ones_like(logs), np.empty(2 * len(logs))
    loop(logs.copy(), cosines, np.full(len(logs), 2.0), children)
    return loop if np.array_equal(children[0::2] - 1, multipliers(logs, cosines)) else None


def _share(logs: Singles, cosines: Singles, parents: Floats, children: Floats) -> None:
    """Most C libraries compute ``expm1`` as Sun's fdlibm does, with branches that random input defeats.

    This takes the same steps without branching, so it is vectorised and gives the same bits.
    """
    for index in range(len(logs)):
        # x = k·ln 2 + rest, so that exp(x) = 2^k · exp(rest) with a small rest.
        x = max(logs[index], _LOWEST)
        k = np.trunc(_PER_LN2 * x - _HALF)
        k = -_ONE if x > -_THREE_HALVES_LN2 else k
        k = _ONE - _ONE if x >= -_HALF_LN2 else k
        high, low = x - k * _LN2_HIGH, k * _LN2_LOW
        rest = high - low
        lost = (high - rest) - low
        half = _HALF * rest
        square = rest * half
        series = _ONE + square * (_Q1 + square * (_Q2 + square * (_Q3 + square * (_Q4 + square * _Q5))))
        third = _THREE - series * half
        error = square * np.divide(series - third, _SIX - rest * third)
        error = rest * (error - lost) - lost - square
        power = np.float32(np.int32(2**30 >> (np.int32(-k) & 31))) * _TINY
        far = (_ONE - (error - rest)) * power - _ONE
        near = (rest - error) * power + (power - _ONE)
        logs[index] = np.sqrt(-(far if k < -_ONE else near))
    for index in range(len(logs)):
        even = parents[index] * 0.5
        moved = even * (logs[index] * cosines[index])
        children[2 * index], children[2 * index + 1] = even + moved, even - moved
