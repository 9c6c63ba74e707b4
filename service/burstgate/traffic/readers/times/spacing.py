"""How evenly rows are spaced in time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from burstgate.numeric.arrays import Floats, Ints

_SAMPLE = 2**14


@dataclass(frozen=True, slots=True)
class Spacing:
    """The usual ``step`` between distinct times, in nanoseconds, and shares of the intervals between rows."""

    step: float
    repeated: float
    """Of no length."""
    single: float
    """Of the others: about one step long."""
    on_grid: float
    """Of the others: very near a whole number of steps."""

    @property
    def is_regular(self) -> bool:
        """Whether the rows come from a clock, with gaps or with jitter."""
        return self.single >= 0.8 or (self.single >= 0.4 and self.on_grid >= 0.8)


def spacing_of(intervals: Ints) -> Spacing | None:
    """The spacing of sorted times, from their differences; None if all times are the same."""
    distinct = np.count_nonzero(intervals)
    if not distinct:
        return None
    repeated = 1 - distinct / len(intervals)
    lengths = intervals[intervals > 0] if repeated else intervals
    if len(lengths) > _SAMPLE:
        lengths = lengths[np.random.default_rng(0).integers(len(lengths), size=_SAMPLE)]
    # Where many rows are missing, the median is two steps and the lower quartile is one.
    guesses = np.quantile(lengths, [0.5, 0.25], method="lower")
    usual, shorter = (_spacing(intervals, lengths, float(guess), repeated) for guess in guesses)
    return shorter if shorter.is_regular and shorter.on_grid > usual.on_grid + 0.1 else usual


def _spacing(intervals: Ints, lengths: Ints, guess: float, repeated: float) -> Spacing:
    step = guess
    if np.mean(lengths == guess) < 0.999:
        step = _roundest(intervals[np.abs(intervals - guess) <= guess / 4], len(intervals))
    steps = lengths / step
    on_grid = (np.abs(steps - np.rint(steps)) <= 0.04) & (steps > 0.5)
    return Spacing(step, repeated, float(np.mean(np.abs(steps - 1) <= 0.25)), float(on_grid.mean()))


def _roundest(singles: Ints, total: int) -> float:
    """The simplest step or frequency that the mean allows, so that jitter and rounding leave no trace."""
    mean, spread = float(singles.mean()), float(singles.std())
    doubt = 4 * spread * np.sqrt(total - len(singles) + 1) / len(singles)
    for digits in range(1, 10):
        for step in (float(f"{mean:.{digits}g}"), 1e9 / float(f"{1e9 / mean:.{digits}g}")):
            if abs(step - mean) <= doubt and (mean < 1e9 or step % 1e6 == 0):
                return step
    return mean


def in_steady_runs(lengths: Floats, fewest: int) -> NDArray[np.bool_]:
    """Which intervals belong to a run of at least ``fewest`` that are about equal."""
    changes = np.flatnonzero(np.abs(np.diff(lengths)) > 0.1 * lengths[1:]) + 1
    runs = np.diff(changes, prepend=0, append=len(lengths))
    return np.repeat(runs >= fewest, runs)
