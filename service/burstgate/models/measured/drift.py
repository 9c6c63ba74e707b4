"""How much a trace changes as it goes, and the margin that ``safe`` keeps for that."""

import numpy as np

from burstgate.numeric.arrays import Floats

WEIGHT = 0.3
"""The margin per unit of drift. ``python -m benchmarks.safe_rule`` cross-validates it."""

_PARTS = 4
_BUSY_SHARE = 0.01
_WINDOWS_WANTED = 2**16
_ROUND_OFF = 1e-7


def measure(series: Floats, depth: int) -> Floats:
    """The drift at 2^0 … 2^depth bins.

    Each quarter of the trace has a busy level: the sum that 1 % of its windows exceed. The drift is
    the standard deviation of the four levels over their mean, so it is close to 0 on steady traffic.
    """
    bins = len(series)
    running = np.append(0, np.cumsum(np.concatenate([series, series[: 1 << depth]])))
    drifts = np.zeros(depth + 1)
    for level in range(depth + 1):
        scale, step = 1 << level, (bins // _WINDOWS_WANTED) | 1
        sums = running[scale : scale + bins : step] - running[:bins:step]
        parts = sums[: len(sums) // _PARTS * _PARTS].reshape(_PARTS, -1)
        rank = int(parts.shape[1] * (1 - _BUSY_SHARE))
        busy = np.partition(parts, rank)[:, rank]
        if busy.any():
            drifts[level] = busy.std() / busy.mean()
    return drifts


def widen(rates: Floats, scales: Floats, drifts: Floats) -> Floats:
    """Quantiles in units of the mean, a row per scale, moved away from the mean in step with the drift.

    The mean stays, so the margins of independent flows partly cancel, as their bursts do.
    """
    gains = 1 + _ROUND_OFF + WEIGHT * np.interp(np.log2(scales), np.arange(len(drifts)), drifts)
    widened: Floats = 1 + (rates - 1) * gains[:, None]
    return widened
