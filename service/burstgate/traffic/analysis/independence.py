"""Whether the order of a trace's bins matters at all."""

import math

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.traffic.analysis.sample import mean_square

_BLOCKS = (2, 8, 32)
_MOST_ROWS = 2**12
_SIGNIFICANT = 3.5


def looks_independent(values: Floats) -> bool:
    """Whether neither high and low bins, nor extreme and ordinary ones, keep together in time.

    It tests ranks, so that the law of a single bin does not matter. A long trace is sampled in stretches.

    >>> draws = np.random.default_rng(0).pareto(1, 4096)
    >>> looks_independent(draws), looks_independent(np.repeat(draws, 2))
    (True, False)
    """
    rows = values[: len(values) // _BLOCKS[-1] * _BLOCKS[-1]].reshape(-1, _BLOCKS[-1])
    ranks = _centred_ranks(rows[:: -(-len(rows) // _MOST_ROWS)].ravel())
    return not (_clustered(ranks) or _clustered(np.abs(ranks) - np.abs(ranks).mean()))


def _centred_ranks(values: Floats) -> Floats:
    _, positions, ties = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(ties) - ties / 2)[positions] - len(values) / 2)


def _clustered(scores: Floats) -> bool:
    """The sum of m independent scores has m times their variance, to a share √(2(m − 1) / n)."""
    variance = mean_square(scores)
    return any(
        abs(mean_square(scores.reshape(-1, size).sum(axis=1)) / size - variance)
        > _SIGNIFICANT * variance * math.sqrt(2 * (size - 1) / len(scores))
        for size in _BLOCKS
    )
