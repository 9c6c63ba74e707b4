"""One stochastic L-system: an alphabet of rates, axioms, and production rules for each range of scales."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from burstgate.models.base import Parameters
from burstgate.models.splitting.model import MOST_TREE_SCALES, Tree
from burstgate.models.splitting.roots import MOST_ROOTS, Weight, draw_roots
from burstgate.models.tree import interleave, tree_chunks
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import MOST_SYMBOLS
from burstgate.traffic.trace import MOST_BYTES_PER_BIN

MOST_RULES = 8192
"""In one range."""

Symbol = Annotated[int, Field(ge=0, lt=MOST_SYMBOLS)]
Count = Annotated[int, Field(ge=1, le=2**36)]


class Alphabet(Parameters):
    """Equidistant values, from ``least`` for symbol 0 to ``most`` for symbol ``size - 1``."""

    least: float = Field(ge=0, le=MOST_BYTES_PER_BIN)
    most: float = Field(ge=0, le=MOST_BYTES_PER_BIN)
    size: int = Field(ge=1, le=MOST_SYMBOLS)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.most < self.least:
            raise ValueError("most must not be below least")
        return self

    @property
    def step(self) -> float:
        """The distance between two neighbours."""
        return (self.most - self.least) / max(self.size - 1, 1)

    def values(self, symbols: Floats) -> Floats:
        """What symbols stand for."""
        return self.least + self.step * symbols

    def positions(self, values: Floats) -> Floats:
        """Where values lie among the symbols, before rounding."""
        return np.clip((values - self.least) / (self.step or 1), 0, self.size - 1)


class Range(Parameters):
    """The rules for parents of up to 2^coarsest bins that no finer range covers.

    A rule (l, q, n) rewrites l as q followed by 2l - q, with odds n among the rules for l.
    """

    coarsest: int = Field(ge=1, le=MOST_TREE_SCALES)
    rules: tuple[tuple[Symbol, Symbol, Count], ...] = Field(max_length=MOST_RULES)


class System(Tree):
    """An L-system whose rules keep the mean: two children always average to their parent."""

    alphabet: Alphabet
    axioms: tuple[tuple[Symbol, Weight], ...] = Field(
        min_length=1,
        max_length=MOST_ROOTS,
        description="Pairs of a symbol that starts a tree and its weight.",
    )
    ranges: tuple[Range, ...] = Field(min_length=1, max_length=MOST_TREE_SCALES)

    @model_validator(mode="after")
    def _check_closure(self) -> Self:
        size = self.alphabet.size
        if any(symbol >= size for symbol, _ in self.axioms):
            raise ValueError(f"an axiom is not among the symbols 0 to {size - 1}")
        for parent, left, _ in (rule for scales in self.ranges for rule in scales.rules):
            if left >= size or not 0 <= 2 * parent - left < size:
                raise ValueError(f"the rule from {parent} to {left} leaves the symbols 0 to {size - 1}")
        return self

    @property
    def average(self) -> float:
        symbols, weights = np.array(self.axioms, float).T
        return float(np.average(self.alphabet.values(symbols), weights=weights))

    def check_depth(self, depth: int) -> None:
        ends = [scales.coarsest for scales in self.ranges]
        if ends[-1] != depth or any(finer >= coarser for finer, coarser in pairwise(ends)):
            raise ValueError(f"the ranges' coarsest scales must rise and end at {depth}, not be {ends}")

    def leaves(self, length: int, seed: int, depth: int) -> Iterator[Floats]:
        by_level: list[_Rewriter] = []
        for scales in self.ranges:
            by_level += [_Rewriter(scales, self.alphabet.size)] * (scales.coarsest - len(by_level))

        def split(level: int, parents: Floats, rng: np.random.Generator) -> Floats:
            return by_level[level].rewrite(parents, rng)

        axioms = partial(draw_roots, *np.array(self.axioms, float).T)
        return map(self.alphabet.values, tree_chunks(length, seed, depth, axioms, split))


class _Rewriter:
    """A range's rules as arrays. A symbol without rules borrows the nearest one's, scaled to its size."""

    def __init__(self, scales: Range, size: int) -> None:
        parents, lefts, counts = np.array(sorted(scales.rules) or [(0, 0, 1)], float).T
        rows, firsts = np.unique(parents, return_index=True)
        self._top = size - 1
        self._borders = np.sqrt(rows[:-1] * rows[1:])
        self._multipliers = (lefts - parents) / np.maximum(parents, 1)
        self._ends = np.cumsum(counts)
        self._row_starts = (self._ends - counts)[firsts]
        self._row_counts = np.add.reduceat(counts, firsts)

    def rewrite(self, parents: Floats, rng: np.random.Generator) -> Floats:
        """The string that follows ``parents``, twice as long."""
        row = np.searchsorted(self._borders, parents)
        ticket = self._row_starts[row] + np.floor(rng.random(len(parents)) * self._row_counts[row])
        rule = np.searchsorted(self._ends, ticket, side="right")
        room = np.minimum(parents, self._top - parents)
        offsets = np.clip(np.rint(self._multipliers[rule] * parents), -room, room)
        return interleave(parents + offsets, parents - offsets)
