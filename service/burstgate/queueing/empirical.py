"""Marginals counted in a sample: the quantiles of its sliding-window sums.

Windows wrap around the sample's end, so that every bin counts equally at every scale.
"""

from collections.abc import Iterator

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import KNOTS, LOG_ODDS, LOG_SURVIVAL, whole_scales
from burstgate.queueing.safe import SAFE_SCALES_PER_OCTAVE
from burstgate.queueing.table import TabulatedLaw

_WINDOWS_WANTED = 2**16
_STEPS_PER_WINDOW = 32
_TAIL_WINDOWS = 30
_LEAST_TAIL_SLOPE = 0.02


def sample_scales(bins: int) -> Floats:
    """The scales that are tabulated for a sample of this length."""
    return whole_scales(bins, SAFE_SCALES_PER_OCTAVE)


def sample_log_odds(bins: int) -> Floats:
    """The log odds of the tabulated quantiles; the first is the least sum, and the last the greatest."""
    last, inner = np.log(bins - 1), LOG_ODDS[KNOTS]
    return np.concatenate([[-last], inner[np.abs(inner) < last - 0.1], [last]])


def running_deviations(series: Floats) -> Floats:
    """From 0, twice round the series: the running sum of each bin over the mean, less one."""
    bins = len(series)
    running = np.zeros(2 * bins + 1)
    once = np.divide(series, series.mean(), out=running[1 : bins + 1])
    once -= 1
    np.cumsum(once, out=once)
    np.add(once, once[-1], out=running[bins + 1 :])
    return running


def window_rates(series: Floats, scales: Floats) -> Iterator[Floats]:
    """For each scale, the mean of each window in units of the series' mean, less one.

    Windows of a long series start a small part of their length apart, not at every bin.
    """
    bins, running = len(series), running_deviations(series)
    for scale in scales.astype(int).tolist():
        step = (max(min(scale // _STEPS_PER_WINDOW, bins // _WINDOWS_WANTED), 1) - 1) | 1
        sums = running[scale : scale + bins : step] - running[:bins:step]
        sums /= scale
        yield sums


def window_quantiles(series: Floats) -> Floats:
    """A row for each of ``sample_scales``: the window sums at ``sample_log_odds``, in units of their mean."""
    survival = 1 / (1 + np.exp(sample_log_odds(len(series))))
    rows = []
    for rates in window_rates(series, sample_scales(len(series))):
        rates.sort()
        # The k-th largest of n is given the probability k / n, which errs towards overflow.
        rank = np.clip(len(rates) * (1 - survival), 0, len(rates) - 1)
        rank[0], rank[-1] = 0, len(rates) - 1
        below = np.minimum(rank.astype(int), len(rates) - 2)
        rows.append(rates[below] + (rates[below + 1] - rates[below]) * (rank - below))
    return around_one(np.array(rows))


def around_one(deviations: Floats) -> Floats:
    """Rows of quantiles as ratios to the mean, which each row spans whatever the round-off."""
    ratios: Floats = np.maximum(deviations + 1, 0)
    ratios[:, 0], ratios[:, -1] = np.minimum(ratios[:, 0], 1), np.maximum(ratios[:, -1], 1)
    return ratios


def extended(ratios: Floats, bins: int) -> Floats:
    """Rows of ``window_quantiles`` at ``LOG_ODDS``, with an exponential tail beyond the greatest sum.

    The tail has the slope of the stretch that holds the highest few dozen separate windows.
    """
    log_odds = sample_log_odds(bins)
    logs = -np.logaddexp(0, log_odds)
    beyond = np.maximum(logs[-1] - LOG_SURVIVAL, 0)
    rows = []
    for row, scale in zip(ratios, sample_scales(bins), strict=True):
        start = np.log(min(_TAIL_WINDOWS * scale / bins, 0.25))
        slope = (row[-1] - np.interp(-start, -logs, row)) / max(start - logs[-1], 1)
        rows.append(
            np.interp(LOG_ODDS, log_odds, row) + max(slope, _LEAST_TAIL_SLOPE * (row[-1] - 1)) * beyond
        )
    return np.array(rows)


def tabulated(rates: Floats, mean: float, bins: int) -> TabulatedLaw:
    """The law of ``extended`` rows, for traffic of this mean."""
    scales = sample_scales(bins)
    return TabulatedLaw(mean, scales, rates * (mean * scales[:, None]))
