"""Production rules from the splits seen in a trace, each a parent symbol and its left child."""

from itertools import pairwise

import numpy as np

from burstgate.models.splitting.roots import rank_edges
from burstgate.numeric.arrays import Floats

Rule = tuple[int, int, int]

_ROWS = 20
_RULES_A_ROW = 16
_LEAST_SPLITS_A_ROW = 4


def counted_rules(parents: Floats, lefts: Floats) -> list[Rule]:
    """Every distinct split with the number of times it was seen: the paper's equation (14).

    >>> counted_rules(np.array([2.0, 2.0, 2.0]), np.array([1.0, 4.0, 1.0]))
    [(2, 1, 2), (2, 4, 1)]
    """
    keys, counts = np.unique(parents.astype(np.int64) << 32 | lefts.astype(np.int64), return_counts=True)
    return list(zip((keys >> 32).tolist(), (keys & 0xFFFFFFFF).tolist(), counts.tolist(), strict=True))


def pooled_rules(parents: Floats, lefts: Floats, size: int) -> list[Rule]:
    """A few hundred rules that stand for all splits, in most detail for extreme parents and extreme splits.

    Under a fine alphabet hardly any split is seen twice, and counting them would only copy the trace.
    """
    order = np.argsort(parents, kind="stable")
    parents, multipliers = parents[order], (lefts / parents - 1)[order]
    cuts = rank_edges(len(parents), _ROWS, _LEAST_SPLITS_A_ROW)[:-1]
    edges = np.unique(np.append(np.searchsorted(parents, parents[cuts]), len(parents)))
    return [
        rule
        for first, end in pairwise(edges)
        for rule in _row(round(parents[first:end].mean()), np.sort(multipliers[first:end]), size)
    ]


def _row(parent: int, multipliers: Floats, size: int) -> list[Rule]:
    """One rule for each group of the sorted multipliers, with the group's root mean square."""
    edges = np.union1d(rank_edges(len(multipliers), _RULES_A_ROW), np.searchsorted(multipliers, [0]))
    counts = np.diff(edges)
    typical = np.copysign(
        np.sqrt(np.add.reduceat(multipliers**2, edges[:-1]) / counts), multipliers[edges[:-1]]
    )
    room = min(parent, size - 1 - parent)
    lefts, which = np.unique(parent + np.clip(np.rint(typical * parent), -room, room), return_inverse=True)
    return [
        (parent, int(left), int(count)) for left, count in zip(lefts, np.bincount(which, counts), strict=True)
    ]
