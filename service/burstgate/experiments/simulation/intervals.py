"""95 % intervals from batch means, for amounts that come in rare clusters.

The mean of such batches is skewed, so that Student's interval falls short above. This one takes the mean
for a gamma variable, and for its upper end adds one cluster that the sample happened to miss, as Fay and
Feuer's interval for a weighted sum of rare events does. That cluster is as large as the largest seen, and
up to three times as large where the batches are skewed: less left the upper end short in simulation.
"""

import math

import numpy as np
from scipy import special

from burstgate.errors import UnsuitableTraceError
from burstgate.numeric.arrays import Floats
from burstgate.schemas.simulation import Interval
from burstgate.traffic.analysis import theory, whittle

_TAIL = 0.025
_HURST_BLOCKS = 256
_HURST_RANGE = (0.5, 0.95)
COMMON_SHARE = 0.25
_SKEW_ALLOWANCE = 2.0


def interval(
    batches: Floats, widening: float = 1.0, cluster: float = 0.0, most: float = math.inf
) -> Interval:
    """For the mean of batches that are not negative, and whose mean varies ``widening`` times more than
    that of independent ones. ``cluster`` is the least that a missed cluster would add to one batch.
    """
    count, mean = len(batches), float(batches.mean())
    student = special.stdtrit(count - 1, _TAIL) / special.ndtri(_TAIL)
    error = student * math.sqrt(widening * batches.var(ddof=1) / count)
    above, below = float(batches.max()) - mean, mean - float(batches.min())
    missed = max(above + _SKEW_ALLOWANCE * max(above - below, 0), cluster) / count
    low = _gamma_quantile(mean, error, _TAIL)
    high = _gamma_quantile(mean + missed, math.hypot(error, missed), 1 - _TAIL)
    return Interval(value=min(mean, most), low=min(low, mean, most), high=min(max(high, mean), most))


def rare_cluster(profiles: Floats) -> float:
    """The largest batch at the highest level that a quarter of the batches (rows) still exceed.

    Higher levels are seen too seldom to tell how long an overflow lasts, so they borrow this.
    """
    common = np.flatnonzero(np.mean(profiles > 0, axis=0) >= COMMON_SHARE)
    return float(profiles[:, common[-1] if len(common) else 0].max())


def correlation_widening(series: Floats, batches: int) -> float:
    """By how much long memory raises the variance of a mean of consecutive batches of this series.

    It is the factor for fGn with the H that the series has at long time scales.
    """
    width = max(len(series) // _HURST_BLOCKS, 1)
    blocks = series[: len(series) // width * width].reshape(-1, width).sum(axis=1)
    try:
        hurst = float(np.clip(whittle(blocks).value or 0, *_HURST_RANGE))
    except UnsuitableTraceError:
        return 1.0
    return float(batches ** (2 * hurst - 1) / theory.sample_variance_share(hurst, np.array(float(batches))))


def _gamma_quantile(mean: float, deviation: float, share: float) -> float:
    if not mean > 0 or deviation <= 1e-9 * mean:
        return mean
    shape = (mean / deviation) ** 2
    return float(special.gammaincinv(shape, share)) * mean / shape
