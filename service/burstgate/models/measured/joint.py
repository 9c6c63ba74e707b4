"""The marginals of long counters and a short capture together.

Over less than one counter step, the rate is a level drawn from the counters plus an independent deviation
drawn from the capture. Deviations grow with the square root of the level, as those of a sum of independent
flows do. Only tables of quantiles are combined, so the fine bins that the counters span are never made.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri_exp

from burstgate.models.measured.windows import window_quantiles
from burstgate.models.splitting.roots import rank_edges
from burstgate.numeric.arrays import Floats
from burstgate.queueing import empirical
from burstgate.queueing.marginals import KNOTS, LOG_ODDS, LOG_SURVIVAL, SURVIVAL, point_masses

GROWTH = 0.5
"""Deviations grow with this power of the level. ``python -m benchmarks detail`` cross-validates it."""

_MOST_LEVELS = 256
_PARTS = 8
_SCORES = -ndtri_exp(LOG_SURVIVAL)

_Masses = tuple[Floats, Floats]
"""Probabilities, and the values that have them."""


def joint_quantiles(
    levels: Floats, capture: Floats, step: float, bins: int, growth: float = GROWTH
) -> Floats:
    """What ``empirical.window_quantiles`` would count in the ``bins`` fine bins that the counters span.

    Both series are rates in units of the counters' mean, and a counter ``step`` is so many fine bins.
    """
    starts = np.linspace(0, len(capture), max(round(len(capture) / step), 1), endpoint=False).astype(int)
    lengths = np.diff(starts, append=len(capture))
    own_levels = np.add.reduceat(capture, starts) / lengths
    own = np.repeat(own_levels, lengths)
    deviations = (capture - own)[own > 0] / own[own > 0] ** growth
    counted, seen, bursts = _Table.of(levels), _Table.of(capture), _Table.of(deviations)
    every_level, captured_levels = _classes(levels), _classes(own_levels)
    reached, mean = np.minimum(LOG_ODDS, math.log(len(capture))), capture.mean()
    unseen = _UnseenOctaves(levels, deviations, step)

    def quantiles(scale: float) -> Floats:
        if scale >= step:
            return counted.at(scale / step).clip(max=levels.max())
        around, burst = every_level, bursts.at(scale)
        if std := unseen.std(scale):
            around = _masses(_spread(every_level, std * _SCORES, step / scale, growth))
        # Level and bursts are not quite independent. The same rule, applied to the capture's own levels,
        # shows by what factor that misses each quantile.
        true, ruled = (
            mean + np.maximum(np.interp(reached, LOG_ODDS, row), 0)
            for row in (seen.at(scale), _spread(captured_levels, burst, step / scale, growth))
        )
        corrected: Floats = _spread(around, burst, step / scale, growth) * true / ruled
        return corrected

    log_odds = empirical.sample_log_odds(bins)
    rows = [np.interp(log_odds, LOG_ODDS, quantiles(scale)) for scale in empirical.sample_scales(bins)]
    return empirical.around_one(np.sort(rows) - 1)


@dataclass(frozen=True)
class _Table:
    """The quantiles of a series' window means at ``LOG_ODDS``, for any length of window."""

    log_scales: Floats
    rows: Floats

    @classmethod
    def of(cls, series: Floats) -> "_Table":
        shift = 1 - series.min()
        ratios = empirical.extended(window_quantiles(series + shift), len(series))
        return cls(np.log(empirical.sample_scales(len(series))), ratios * (series.mean() + shift) - shift)

    def at(self, scale: float) -> Floats:
        place = float(np.interp(math.log(scale), self.log_scales, np.arange(len(self.rows))))
        row = min(int(place), len(self.rows) - 2)
        between: Floats = self.rows[row] + (self.rows[row + 1] - self.rows[row]) * (place - row)
        return between


class _UnseenOctaves:
    """How the rate varies over times longer than the capture and shorter than a counter step.

    Neither shows that. The variance that each octave adds is taken from the straight line, on logarithmic
    axes, between the capture's eighths and the counters' steps.
    """

    def __init__(self, levels: Floats, deviations: Floats, step: float) -> None:
        self._bins, self._step = len(deviations), step
        parts = np.array([each.mean() for each in np.array_split(deviations, min(_PARTS, self._bins))])
        self._log_variances = np.log([np.mean(np.diff(each) ** 2) / 4 + 1e-30 for each in (parts, levels)])

    def std(self, scale: float) -> float:
        """The deviation that these octaves add to the mean of a window, at a level of 1."""
        if self._bins >= self._step:
            return 0.0
        octaves = np.linspace(math.log2(max(self._bins, scale)), math.log2(self._step), 17) - 0.5
        known = np.log2([self._bins / _PARTS, self._step])
        return math.sqrt(np.trapezoid(np.exp(np.interp(octaves, known, self._log_variances)), octaves))


def _classes(levels: Floats) -> _Masses:
    """Many levels as few, of which the highest and the lowest stay single."""
    edges = (
        rank_edges(len(levels), _MOST_LEVELS) if len(levels) > _MOST_LEVELS else np.arange(len(levels) + 1)
    )
    counts = np.diff(edges)
    return counts / len(levels), np.add.reduceat(np.sort(levels), edges[:-1]) / counts


def _masses(quantiles: Floats) -> _Masses:
    return point_masses(SURVIVAL[KNOTS], quantiles[KNOTS])


def _spread(levels: _Masses, deviations: Floats, windows: float, growth: float) -> Floats:
    """The quantiles of L + L^growth · D. None of a step's ``windows`` can hold more than the step does."""
    (level_masses, level), (masses, deviation) = levels, _masses(deviations)
    level = np.maximum(level, 0)[:, None]
    rates = np.minimum(level + level**growth * deviation, level * windows).ravel()
    order = np.argsort(-rates)
    weights = np.outer(level_masses, masses).ravel()[order]
    quantiles: Floats = np.interp(SURVIVAL, np.cumsum(weights) - weights / 2, rates[order])
    return quantiles
