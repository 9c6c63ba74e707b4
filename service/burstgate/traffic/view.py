"""A bounded look at a trace of any length, for plots."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from burstgate.numeric.arrays import Floats


@dataclass(frozen=True)
class Points:
    """The mean and the largest bin of each group of consecutive bins, in bytes per bin."""

    means: Floats
    peaks: Floats


def aggregate(blocks: Iterable[Floats], bins: int, bins_per_point: int) -> Points:
    """Group ``bins`` bins that arrive in blocks of any size. A last, shorter group has its own mean.

    >>> aggregate([np.array([1.0, 3.0, 2.0]), np.array([6.0, 5.0])], 5, 2).means
    array([2., 4., 5.])
    """
    sizes = np.diff(np.arange(0, bins, bins_per_point), append=bins)
    sums, peaks = np.zeros(len(sizes)), np.full(len(sizes), -np.inf)
    done = 0
    for block in blocks:
        starts = np.maximum(np.arange(-(done % bins_per_point), len(block), bins_per_point), 0)
        points = slice(done // bins_per_point, done // bins_per_point + len(starts))
        sums[points] += np.add.reduceat(block, starts)
        peaks[points] = np.maximum(peaks[points], np.maximum.reduceat(block, starts))
        done += len(block)
    return Points(sums / sizes, peaks)


def histogram(values: Floats, classes: int) -> tuple[Floats, list[int]]:
    """The edges of equal classes from zero (or a negative least value) to the largest, and their counts."""
    low, high = min(float(values.min()), 0.0), max(float(values.max()), 0.0)
    edges = np.linspace(low, high if high > low else 1.0, classes + 1)
    return edges, np.histogram(values, edges)[0].tolist()
