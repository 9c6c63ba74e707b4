"""The values at which trees start."""

from typing import Annotated

import numpy as np
from pydantic import Field

from burstgate.numeric.arrays import Floats

MOST_ROOTS = 256

Weight = Annotated[float, Field(ge=1e-12, le=1e15)]


def draw_roots(values: Floats, weights: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Each value as often as its weight says, to within one, in random order.

    Independent draws would let the mean of a trace of a few trees stray far from the model's.

    >>> sorted(draw_roots(np.array([1.0, 5.0]), np.array([3.0, 1.0]), 4, np.random.default_rng(0)).tolist())
    [1.0, 1.0, 1.0, 5.0]
    """
    points = (np.arange(count) + rng.random()) * (weights.sum() / count)
    chosen = np.searchsorted(np.cumsum(weights)[:-1], points, side="right")
    return rng.permutation(values[chosen])


def fit_roots(series: Floats, depth: int) -> tuple[Floats, Floats]:
    """The mean of each stretch of 2^depth bins, and the bins it stands for; they average to the series' mean.

    A short remainder joins the last stretch, so that one busy bin cannot pass for a whole busy tree.
    """
    starts = np.arange(max(1, round(len(series) / (1 << depth)))) << depth
    bins = np.diff(starts, append=len(series)).astype(float)
    means = np.add.reduceat(series, starts) / bins
    if len(means) <= MOST_ROOTS // 2:
        return means, bins
    order = np.argsort(means, kind="stable")
    groups = rank_edges(len(means), MOST_ROOTS // 4)[:-1]
    weights = np.add.reduceat(bins[order], groups)
    return np.add.reduceat((means * bins)[order], groups) / weights, weights


def rank_edges(count: int, groups: int, least: int = 1) -> np.typing.NDArray[np.int64]:
    """Edges that cut ``count`` ranks into at most ``groups`` groups, which shrink to ``least`` at both ends.

    >>> rank_edges(1000, 6).tolist()
    [0, 1, 31, 500, 969, 999, 1000]
    """
    if count < 2 * least:
        return np.array([0, count])
    reach = np.log(count / least - 1)
    inner = np.rint(count / least / (1 + np.exp(np.linspace(reach, -reach, groups - 1)))).astype(np.int64)
    edges = least * inner
    return np.unique(np.concatenate([[0], edges[edges <= count - least], [count]]))
