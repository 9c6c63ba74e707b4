"""Bursts that outlast a whole window.

With heavy tails they are what fills a large buffer, and they are too rare for a simulation to count.
Their probability has a closed form, which sets a floor under the simulated marginals.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc, pdtrc

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import SURVIVAL

_UPPER_TAIL = 0.1
_COUNTS = 400


@dataclass(frozen=True)
class Lasting:
    """Rising rates, in units of the mean, and the chance that a window keeps up each throughout."""

    rates: Floats
    chances: Floats

    @classmethod
    def of_bursts(
        cls, active: float, share: float, steady: float = 0, sources: int | None = None
    ) -> "Lasting":
        """Of the ``active`` bursts under way on average, ``share`` last, beside other traffic at its mean.

        The number that last is binomial among so many ``sources``, and Poisson where there is no limit.
        ``steady`` is the part of the mean rate that is not in bursts.
        """
        expected, rate = active * share, (1 - steady) / active
        counts = math.floor(expected) + np.unique(
            np.round(np.geomspace(1, _COUNTS + 40 * math.sqrt(expected), _COUNTS))
        )
        if sources is not None:
            counts = counts[counts <= sources]
            # A source in a lasting burst no longer sends its part of the other traffic.
            rate *= (sources - active) / (sources - expected)
        chances = bdtrc(counts - 1, sources, expected / sources) if sources else pdtrc(counts - 1, expected)
        return cls(1 + (counts - expected) * rate, np.asarray(chances, np.float64))

    def floor(self) -> Floats:
        """At each of ``LOG_ODDS``, the highest rate that is at least so likely; 0 outside the upper tail."""
        reached = np.searchsorted(-self.chances, -SURVIVAL, side="right")
        rates: Floats = np.append(0, self.rates)[reached] * (SURVIVAL < _UPPER_TAIL)
        return rates


NOTHING_LASTS = Lasting(np.empty(0), np.empty(0))


def floors(lasting: Callable[[float], Lasting], scales: Floats) -> Floats:
    """A row of least rates for each rising scale. A window also holds what lasts through a part of it."""
    column = scales[:, None]
    excess = np.maximum.accumulate((np.array([lasting(scale).floor() for scale in scales]) - 1) * column)
    return np.where(excess > 0, 1 + excess / column, 0)
