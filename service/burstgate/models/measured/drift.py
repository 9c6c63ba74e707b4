"""How much a trace changes as it goes, and the margin that ``safe`` keeps for traffic unlike the trace."""

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import LOG_ODDS

WEIGHT = 0.3
"""The margin per unit of drift."""
TAIL_WEIGHT = 0.27
"""The margin for the heaviest tail."""
MOST_MARGIN = 0.18
"""``python -m benchmarks safe_rule`` cross-validates this limit and the tail's weight."""

_PARTS = 4
_BUSY_SHARE = 0.01
_WINDOWS_WANTED = 2**16
_ROUND_OFF = 1e-7
_COMMON, _RARE = np.searchsorted(LOG_ODDS, [3, 7])


def measure(running: Floats, depth: int) -> Floats:
    """The drift at 2^0 … 2^depth bins, from a trace's running sums.

    Each quarter of the trace has a busy level: the sum that 1 % of its windows exceed. The drift is
    the standard deviation of the four levels over their mean, so it is close to 0 on steady traffic.
    """
    bins = len(running) - 1
    step = (bins // _WINDOWS_WANTED) | 1
    starts = running[:bins:step].copy()
    running = np.append(running, running[-1] + running[1 : (1 << depth) + 1])
    drifts = np.zeros(depth + 1)
    for level in range(depth + 1):
        sums = running[1 << level : (1 << level) + bins : step] - starts
        parts = sums[: len(sums) // _PARTS * _PARTS].reshape(_PARTS, -1)
        rank = int(parts.shape[1] * (1 - _BUSY_SHARE))
        busy = np.partition(parts, rank)[:, rank]
        if busy.any():
            drifts[level] = busy.std() / busy.mean()
    return drifts


def widen(
    rates: Floats, scales: Floats, drifts: Floats, tail_weight: float = TAIL_WEIGHT, most: float = MOST_MARGIN
) -> Floats:
    """Quantiles in units of the mean, a row per scale, moved away from the mean.

    They move in step with the drift, or with the heaviness of the tail if that asks for more: a sample
    says least about traffic whose peaks are far above its common bursts. The mean stays, so the margins
    of independent flows partly cancel, as their bursts do.
    """
    for_drift = WEIGHT * np.interp(np.log2(scales), np.arange(len(drifts)), drifts)
    margins = np.clip(np.maximum(for_drift, tail_weight * _heaviness(rates) ** 3), _ROUND_OFF, most)
    widened: Floats = 1 + (rates - 1) * (1 + margins[:, None])
    return widened


def _heaviness(rates: Floats) -> Floats:
    """The share of a one-in-1,100 burst that lies above a one-in-21 burst: 0 for traffic with a ceiling."""
    common, rare = rates[:, _COMMON] - 1, rates[:, _RARE] - 1
    shares: Floats = np.clip(1 - common / np.maximum(rare, 1e-9), 0, 1)
    return shares
