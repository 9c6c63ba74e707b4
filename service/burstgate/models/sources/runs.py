"""From run-length encoded activity, which is a start and an end for each burst, to amounts per bin."""

import numpy as np

from burstgate.numeric.arrays import Floats


class Runs:
    """Adds up bursts of unit rate, a stretch of bins at a time. Times count from the open stretch's start.

    >>> runs = Runs()
    >>> runs.add(np.array([0.5, 1.0]), np.array([3.25, 1.5]))
    >>> runs.take(2).tolist(), runs.take(2).tolist()
    ([0.5, 1.5], [1.0, 0.25])
    """

    def __init__(self) -> None:
        self._starts: list[Floats] = [np.empty(0)]
        self._ends: list[Floats] = [np.empty(0)]

    def add(self, starts: Floats, ends: Floats) -> None:
        """Bursts that may begin before the stretch, or last beyond it."""
        self._starts.append(starts)
        self._ends.append(ends)

    def take(self, bins: int) -> Floats:
        """The busy time in each of the next bins, after which a new stretch opens."""
        starts, ends = np.concatenate(self._starts), np.concatenate(self._ends)
        begun, begun_late = _steps(starts, bins)
        ended, ended_late = _steps(ends, bins)
        unfinished = ends > bins
        self._starts, self._ends = [starts[unfinished] - bins], [ends[unfinished] - bins]
        return np.maximum(np.cumsum(begun - ended) + (ended_late - begun_late), 0)


def _steps(times: Floats, bins: int) -> tuple[Floats, Floats]:
    """For each bin, how many of the times fall in it, and the sum of their distances from its start."""
    times = np.clip(times, 0, bins)
    homes = times.astype(np.intp)
    counts = np.bincount(homes, minlength=bins + 1)[:bins].astype(float)
    return counts, np.bincount(homes, times - homes, minlength=bins + 1)[:bins].astype(float)
