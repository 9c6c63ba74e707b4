"""The independent random factors whose product is an MWM's traffic at one scale."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, betaincinv, ndtr, ndtri

from burstgate.models.mwm import peaked
from burstgate.numeric.arrays import Floats

LEAST_SHAPE, MOST_SHAPE = 1e-6, 1e15
_NORMAL_FROM_SHAPE = 1e5
_BLOCK = 2**15


@dataclass(frozen=True)
class Factor:
    """A beta(p, q) variable on [0, 1] that, with probability ``point_mass``, is 0 or 1 instead."""

    p: float
    q: float
    point_mass: float = 0.0

    @classmethod
    def with_moments(cls, mean: float, relative_variance: float) -> "Factor":
        """The beta law of that mean whose variance is ``relative_variance`` times the squared mean."""
        total = (1 - mean) / (mean * max(relative_variance, 1e-30)) - 1
        total = min(max(total, 2 * LEAST_SHAPE), 2 * MOST_SHAPE)
        return cls(mean * total, (1 - mean) * total)

    @property
    def mean(self) -> float:
        return self.p / (self.p + self.q)

    @property
    def relative_variance(self) -> float:
        """The variance over the squared mean."""
        return self.point_mass + (1 - self.point_mass) * self.q / (self.p * (self.p + self.q + 1))

    def exceeds(self, depths: Floats) -> Floats:
        """P(B > exp(−depth)), with full relative precision in the upper tail."""
        if self._is_normal:
            beta = ndtr((self.mean - np.exp(-depths)) / self._beta_std)
        else:
            rest = -np.expm1(-np.maximum(depths, 0))
            beta = betainc(self.q, self.p, rest)
            # Close to 0, 1 − B no longer tells values apart.
            small = depths > 10
            beta[small] = 1 - betainc(self.p, self.q, np.exp(-depths[small]))
        mixed: Floats = (1 - self.point_mass) * beta + self.point_mass / 2 * (depths > 0)
        return mixed

    def depths(self, upper_tail: float, lower_tail: float) -> tuple[float, float]:
        """The range of −log B that leaves out no more than these probabilities."""
        if self.point_mass:
            return 0.0, np.inf
        if self._is_normal:
            highest, lowest = self.mean + self._beta_std * np.array([-ndtri(upper_tail), ndtri(lower_tail)])
        else:
            highest = np.nan_to_num(1 - betaincinv(self.q, self.p, upper_tail), nan=1.0)
            lowest = np.nan_to_num(betaincinv(self.p, self.q, lower_tail))
        return -float(np.log(np.clip(highest, 1e-300, 1))), -float(np.log(max(lowest, 1e-300)))

    @property
    def _is_normal(self) -> bool:
        return min(self.p, self.q) > _NORMAL_FROM_SHAPE

    @property
    def _beta_std(self) -> float:
        return float(np.sqrt(self.mean * (1 - self.mean) / (self.p + self.q + 1)))

    def split(self, parents: Floats, rng: np.random.Generator, share: peaked.Share | None = None) -> Floats:
        """Share each parent between two children by this factor, which must be symmetric."""
        children, shape = np.empty(2 * len(parents)), float(self.p)
        for start in range(0, len(parents), _BLOCK):
            block, pairs = parents[start : start + _BLOCK], children[2 * start : 2 * (start + _BLOCK)]
            if share and shape >= 1 and not self.point_mass:
                share(*peaked.draws(shape, len(block), rng), block, pairs)
            else:
                halves = block * 0.5
                moved = halves * self._multipliers(len(block), rng)
                np.add(halves, moved, out=pairs[0::2])
                np.subtract(halves, moved, out=pairs[1::2])
        return children

    def _multipliers(self, count: int, rng: np.random.Generator) -> NDArray[np.floating]:
        shape = float(self.p)
        drawn = (
            peaked.multipliers(*peaked.draws(shape, count, rng))
            if shape >= 1
            else _crowded(shape, count, rng)
        )
        if self.point_mass:
            return np.where(rng.random(count) < self.point_mass, np.copysign(1, drawn), drawn)
        return drawn


def _crowded(shape: float, count: int, rng: np.random.Generator) -> NDArray[np.floating]:
    """The symmetric beta on [−1, 1] for any shape, however closely the law crowds towards ±1.

    With E exponential and V uniform, s = √(exp(E / shape) − 1)·cos(πV) is Student's t with 2·shape degrees of
    freedom over their root (the polar method), and s / √(1 + s²) is then the symmetric beta.
    """
    radii = np.sqrt(np.expm1(np.minimum(rng.standard_exponential(count) / shape, 80)))
    radii *= np.cos(np.pi * rng.random(count))
    multipliers: Floats = np.clip(radii / np.sqrt(1 + radii * radii), -1, 1)
    return multipliers
