"""How long a live link remembers. Memory is counted in measured time, whatever the size of the reports."""

import math

_STEP_BINS = 100
_STEP_SECONDS = (0.5, 240.0)


def step_bins(bin_seconds: float) -> int:
    """The bins in a step, the unit of every memory: 100, but at least half a second and at most four minutes.

    >>> step_bins(0.001), step_bins(0.01), step_bins(60), step_bins(300)
    (500, 100, 4, 1)
    """
    shortest, longest = (seconds / bin_seconds for seconds in _STEP_SECONDS)
    return max(round(min(max(_STEP_BINS, shortest), longest)), 1)


def fading(steps: float, memory: float) -> float:
    """The share of a memory of so many steps that gives way to ``steps`` new ones."""
    return -math.expm1(-steps / memory)
