"""The quantiles of a long trace's window sums, without sorting all of them.

Queues are filled by the highest few windows, so those are all found and sorted. The others are stood for by
a sample.
"""

from functools import partial
from itertools import groupby

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing import empirical

_LONG_FROM_BINS = 2**17
_SAMPLED = 2**14
_EXACT_SHARE = 0.03
_STEPS_PER_WINDOW = 32
_STEPS_PER_WIDE_WINDOW = 128

_Singles = np.typing.NDArray[np.float32]


def running_sums(series: Floats) -> Floats:
    """From 0, the sum of all bins so far. A window's sum is the difference of two."""
    running = np.zeros(len(series) + 1)
    np.cumsum(series, out=running[1:])
    return running


def window_quantiles(series: Floats) -> Floats:
    """As ``empirical.window_quantiles``, which a short series is left to."""
    bins = len(series)
    if bins < _LONG_FROM_BINS:
        return empirical.window_quantiles(series)
    survival = 1 / (1 + np.exp(empirical.sample_log_odds(bins)))
    running, room = empirical.running_deviations(series), np.empty(bins, np.float32)
    # Places at even distances would see only some phases of periodic traffic.
    places = (np.arange(_SAMPLED) + np.random.default_rng(0).random(_SAMPLED)) / _SAMPLED
    rows = []
    for step, scales in groupby(
        empirical.sample_scales(bins).astype(int).tolist(), partial(_step, bins=bins)
    ):
        starts = np.ascontiguousarray(running[:bins:step])
        for scale in scales:
            sums = np.subtract(running[scale : scale + bins : step], starts, out=room[: len(starts)])
            rows.append(_quantiles(sums, survival, places) / scale)
    return empirical.around_one(np.array(rows))


def _step(scale: int, bins: int) -> int:
    """How far apart windows start: a small part of their length, and odd, to visit every phase of 2^k."""
    narrow = min(scale // _STEPS_PER_WINDOW, bins // 2**16)
    wide = min(scale // _STEPS_PER_WIDE_WINDOW, bins // 2**12)
    return (max(narrow, wide, 1) - 1) | 1


def _quantiles(sums: _Singles, survival: Floats, places: Floats) -> Floats:
    """The k-th largest of n is given the probability k / n, which errs towards overflow."""
    count = len(sums)
    ranks = np.clip(count * (1 - survival), 0, count - 1)
    ranks[0], ranks[-1] = 0, count - 1
    if count <= 2 * len(places):
        return _at(np.sort(sums), ranks)
    sample = np.sort(sums.take((places * count).astype(np.intp)))
    threshold = sample[int(len(sample) * (1 - _EXACT_SHARE))]
    highest = np.sort(sums.compress(sums > threshold))
    others, sampled_others = count - len(highest), np.searchsorted(sample, threshold, side="right")
    sampled = _at(sample, ranks * ((sampled_others - 1) / (others - 1)))
    return np.where(ranks < others - 1, sampled, _at(np.append(threshold, highest), ranks - (others - 1)))


def _at(ordered: _Singles, ranks: Floats) -> Floats:
    """The values at ranks that need not be whole."""
    ranks = np.minimum(np.maximum(ranks, 0), len(ordered) - 1)
    below, above = ordered[np.array([ranks, np.ceil(ranks)], int)].astype(float)
    values: Floats = below + (above - below) * (ranks % 1)
    return values
