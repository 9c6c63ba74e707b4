"""The conditional cascade: how a stretch of traffic divides between its halves, given its size.

Drawing the split given the parent is the idea of Salvador, Nogueira and Valadas, *Modeling
Multifractal IP Traffic*: a full link splits evenly, and a nearly idle one all or nothing.
"""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from burstgate.models.base import Parameters
from burstgate.numeric.arrays import Floats

IMBALANCE_PROBABILITIES = np.array([0, 0.05, 0.15, 0.25, 0.375, 0.5, 0.625, 0.75, 0.85, 0.92, 0.97, 0.995, 1])
_CLASS_PROBABILITIES = np.array(
    [0.05, 0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.9, 0.95, 0.98, 0.993, 0.998, 0.9995]
)
_LEAST_PAIRS_PER_CLASS = 8
_PAIRS_WANTED = 2**15
_LEAST_PAIRS = 2**12
_STEPS_PER_HALF = 8
_DRAWS = 2048

Imbalances = Annotated[
    list[Annotated[float, Field(ge=0, le=1)]],
    Field(min_length=len(IMBALANCE_PROBABILITIES), max_length=len(IMBALANCE_PROBABILITIES)),
]


class Level(Parameters):
    """The splits at one level of the tree, for each class of parent."""

    edges: list[Annotated[float, Field(ge=0)]] = Field(
        max_length=64, description="The sizes at which classes part, in units of the mean parent."
    )
    imbalances: list[Imbalances] = Field(
        max_length=65, description="For each class, quantiles of |left − right| / (left + right)."
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if len(self.imbalances) != len(self.edges) + 1:
            raise ValueError("a level needs one more row of imbalances than it has edges")
        if any(row != sorted(row) for row in (self.edges, *self.imbalances)):
            raise ValueError("edges and imbalances must be in rising order")
        return self


def fit_levels(running: Floats, depth: int) -> list[Level]:
    """From a trace's running sums, count the splits of windows at every offset, finest level first."""
    mean = running[-1] / (len(running) - 1)
    return [_fit_level(running, 1 << level, mean) for level in range(depth)]


def _fit_level(running: Floats, half: int, mean: float) -> Level:
    # An odd step visits every phase of traffic whose period is a power of two.
    step = max(len(running) // _PAIRS_WANTED, min(half // _STEPS_PER_HALF, len(running) // _LEAST_PAIRS)) | 1
    start, middle, end = (running[k * half : len(running) - (2 - k) * half : step].copy() for k in range(3))
    parents, lefts = end - start, middle - start
    sizes = np.round(parents / (2 * half * mean), 6)
    if not (busy := sizes > 0).any():
        return Level(edges=[], imbalances=[[1.0] * len(IMBALANCE_PROBABILITIES)])
    if not busy.all():
        sizes, parents, lefts = sizes[busy], parents[busy], lefts[busy]
    imbalances = np.minimum(np.abs(2 * lefts / parents - 1), 1)
    # Windows overlap, so a class needs more of them than it needs separate pairs.
    edges = _class_edges(np.sort(sizes), _LEAST_PAIRS_PER_CLASS * max(half // (4 * step), 1))
    classes = (sizes >= edges[:, None]).sum(axis=0, dtype=np.uint8)
    keys = np.sort(2 * classes + imbalances.astype(np.float32))
    bounds = np.searchsorted(keys, 2 * np.arange(len(edges) + 2, dtype=np.float32))
    rows = [
        keys[first + np.rint(IMBALANCE_PROBABILITIES * (last - first - 1)).astype(int)] - 2 * index
        for index, (first, last) in enumerate(pairwise(bounds))
    ]
    return Level(edges=edges.tolist(), imbalances=np.round(np.array(rows, float), 4).tolist())


def _class_edges(ordered: Floats, least: int) -> Floats:
    """Sizes that part the parents into classes of at least ``least``, narrower towards the largest."""
    edges, taken = [], 0
    for size in ordered[(_CLASS_PROBABILITIES * len(ordered)).astype(int)]:
        below = int(np.searchsorted(ordered, size))
        if min(below - taken, len(ordered) - below) >= least:
            edges.append(round(float(ordered[below - 1] + size) / 2, 7))
            taken = below
    return np.array(edges)


class Splitter:
    """Draws the children of one level's parents."""

    def __init__(self, level: Level, mean_parent: float, largest_child: float) -> None:
        self._edges = np.array(level.edges) * mean_parent
        self._largest_child = largest_child
        middles = (np.arange(_DRAWS // 2) + 0.5) / (_DRAWS // 2)
        rows = np.array([np.interp(middles, IMBALANCE_PROBABILITIES, row) for row in level.imbalances])
        self._shares = (0.5 + np.hstack([rows, -rows]) / 2).ravel()

    def left_shares(self, parents: Floats, rng: np.random.Generator) -> Floats:
        """The share of each parent that its left half gets; no half outgrows the largest one measured."""
        draws = np.searchsorted(self._edges, parents, side="right") * _DRAWS
        draws += rng.integers(_DRAWS, size=len(parents), dtype=np.uint16)
        most = np.maximum(self._largest_child / np.maximum(parents, self._largest_child), 0.5)
        shares: Floats = np.clip(self._shares[draws], 1 - most, most)
        return shares
