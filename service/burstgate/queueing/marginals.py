"""Multiscale marginals: the distribution of K_r, the traffic of r consecutive bins, at a set of scales r."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.excess import ExcessTable

LEAST_PROBABILITY = 1e-300
"""No answer is lower: no model can promise that overflow never happens."""

LOG_ODDS = np.concatenate(
    [np.arange(-16, -6, 0.5), np.arange(-6, 12, 0.125), np.arange(12, 36, 0.25), np.geomspace(36, 700, 40)]
)
"""log(P(K ≤ x) / P(K > x)) at the quantiles x that stand for a distribution: dense in the upper tail."""

TABLE_STEP = 0.25
KNOTS = np.isin(LOG_ODDS, [-16, -9, -7, -6, -5, -4.5, -4, -3.5, *np.arange(-3, 36, TABLE_STEP)])
"""Marks the quantiles that are counted in a sample. From one to the next, log P(K > x) falls by
``TABLE_STEP`` at most; those between them are interpolated."""

LOG_SURVIVAL = -np.logaddexp(0, LOG_ODDS)
SURVIVAL = np.exp(LOG_SURVIVAL)


class Marginals(ABC):
    """One distribution for each of some scales. Amounts are in bytes."""

    @abstractmethod
    def log_survival(self, levels: Floats) -> Floats:
        """log P(K > level); the last axis of ``levels`` runs over the scales."""

    @abstractmethod
    def log_excess(self, levels: Floats) -> Floats:
        """log E[(K − level)⁺], likewise."""

    @abstractmethod
    def variances(self) -> Floats:
        """The variance at each scale."""

    @abstractmethod
    def dips(self) -> Floats:
        """How far below its mean the traffic can fall, at each scale."""


class FlowMarginals(Marginals):
    """The marginals of a single flow, which can be written down as quantiles and so be added to others."""

    def __init__(self, means: Floats) -> None:
        self.means = means

    @abstractmethod
    def quantiles(self) -> Floats:
        """A row per scale, holding the amounts at ``LOG_ODDS``."""

    def log_excess(self, levels: Floats) -> Floats:
        return self._excess.log_excess(levels)

    @cached_property
    def _excess(self) -> ExcessTable:
        return ExcessTable(self.quantiles(), LOG_SURVIVAL)

    def variances(self) -> Floats:
        masses, amounts = point_masses(SURVIVAL, self.quantiles() - self.means[:, None])
        return np.maximum(amounts**2 @ masses - (amounts @ masses) ** 2, 0)

    def dips(self) -> Floats:
        return np.maximum(self.means - self.quantiles()[:, 0], 0)


Law = Callable[[Floats], FlowMarginals]
"""A flow's marginals at any scales, given in bins. Within a bin, traffic is taken to flow evenly."""


class Rescaled(FlowMarginals):
    """A flow's marginals, with every amount multiplied by ``factor``."""

    def __init__(self, marginals: FlowMarginals, factor: float) -> None:
        super().__init__(marginals.means * factor)
        self._marginals, self._factor = marginals, factor

    def log_survival(self, levels: Floats) -> Floats:
        return self._marginals.log_survival(levels / self._factor)

    def quantiles(self) -> Floats:
        return self._marginals.quantiles() * self._factor

    def variances(self) -> Floats:
        return self._marginals.variances() * self._factor**2


def point_masses(survival: Floats, quantiles: Floats) -> tuple[Floats, Floats]:
    """Masses and their amounts: one between each pair of neighbouring quantiles, and one at either end."""
    masses = -np.diff(survival, prepend=1.0, append=0.0)
    padded = np.concatenate([quantiles[..., :1], quantiles, quantiles[..., -1:]], axis=-1)
    return masses, (padded[..., :-1] + padded[..., 1:]) / 2


def dyadic_scales(depth: int) -> Floats:
    """2^0 to 2^depth."""
    return np.ldexp(np.ones(depth + 1), np.arange(depth + 1))


@lru_cache(maxsize=256)
def whole_scales(longest: float, per_octave: int) -> Floats:
    """Whole numbers from 1 to ``longest``, evenly spread in the logarithm, with every power of two."""
    steps = np.arange(int(np.log2(longest) * per_octave) + 1)
    scales = np.unique(np.append(np.round(2.0 ** (steps / per_octave)), np.ceil(longest)))
    scales.flags.writeable = False
    return scales
