"""The ranges of scales that share production rules."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Floats

_NORMAL_95 = 1.96
_LEAST_ERROR = 0.02
_MOST_DRIFT = 1.0


def parse_ranges(text: str, depth: int) -> list[int]:
    """The coarsest scale of each range as a caller gave them; the last range always reaches the roots.

    >>> parse_ranges("3, 7", 10)
    [3, 7, 10]
    """
    ends = [int(part) for part in text.split(",")]
    if ends[-1] > depth or any(finer >= coarser for finer, coarser in pairwise([0, *ends])):
        raise InvalidRequestError(
            f"Ranges end at rising scales from 1 to the model's {depth}, not at {text}."
        )
    return ends if ends[-1] == depth else [*ends, depth]


def find_ranges(siblings: Sequence[tuple[Floats, Floats]]) -> list[int]:
    """The coarsest scale of each stretch of the logscale diagram that is straight within its 95 % intervals.

    Shared rules give all scales of a range the same energy per rate. So a straight stretch is also cut
    where that energy has changed by a factor of two.
    """
    heights, errors = np.array([_log_energy(left - right) for left, right in siblings]).T
    ends, first = [], 0
    for last in range(1, len(heights)):
        stretch = slice(first, last + 1)
        if np.ptp(heights[stretch]) > _MOST_DRIFT or not _is_straight(heights[stretch], errors[stretch]):
            ends.append(last)
            first = last
    return [*ends, len(heights)]


def _log_energy(details: Floats) -> tuple[float, float]:
    """The log2 of the mean square of Haar details, and its standard error, which assumes no Gaussian law."""
    largest = np.abs(details).max()
    if not largest:
        return -1e4, _LEAST_ERROR
    squares = np.square(details / largest)
    error = squares.std() / squares.mean() / np.sqrt(len(squares)) / np.log(2)
    return float(np.log2(squares.mean()) + 2 * np.log2(largest)), max(float(error), _LEAST_ERROR)


def _is_straight(heights: Floats, errors: Floats) -> bool:
    scales = np.arange(len(heights))
    line = np.polyval(np.polyfit(scales, heights, 1, w=1 / errors), scales)
    return bool(np.all(np.abs(heights - line) <= _NORMAL_95 * errors))
