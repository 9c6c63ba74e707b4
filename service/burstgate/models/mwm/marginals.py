"""The MWM's marginals: products of betas, exactly and in Fan's approximation."""

from collections.abc import Sequence

import numpy as np

from burstgate.models.mwm.factors import Factor
from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import LEAST_PROBABILITY, LOG_SURVIVAL, FlowMarginals, Law, dyadic_scales
from burstgate.queueing.table import TabulatedLaw

_CELLS = 4096
_UPPER_TAIL, _LOWER_TAIL = 1e-60, 1e-9
_LOWEST_OF_MEAN = 1e-4


def product_law(mean: float, root: Factor, multipliers: Sequence[Factor]) -> Law:
    """The true marginals; ``multipliers`` run from the finest level to the coarsest.

    −log of a product is a sum, so each level is one convolution. It is summed directly, of
    positive terms only, which keeps the far tail's relative precision.
    """
    bound = _bound(mean, root, multipliers)
    deepest = -np.log(root.mean * 2.0 ** -len(multipliers) * _LOWEST_OF_MEAN)
    depths, exceeds = _tabulate(root, deepest)
    rows = [_quantiles(depths, exceeds)]
    for multiplier in multipliers[::-1]:
        depths, exceeds = _multiplied(depths, exceeds, multiplier, deepest)
        rows.append(_quantiles(depths, exceeds))
    return TabulatedLaw(mean, dyadic_scales(len(multipliers)), bound * np.array(rows[::-1]))


def fan_law(mean: float, root: Factor, multipliers: Sequence[Factor]) -> Law:
    """Each product replaced by the one beta of equal mean and variance, as the MSQ paper does after Fan."""
    bound = _bound(mean, root, multipliers)
    log_moments = np.cumsum(np.log1p([factor.relative_variance for factor in (root, *multipliers[::-1])]))[
        ::-1
    ]

    def law(scales: Floats) -> FlowMarginals:
        octaves = np.clip(np.log2(scales), 0, len(multipliers))
        shares = mean * 2**octaves / bound
        spreads = np.expm1(np.interp(octaves, np.arange(len(log_moments)), log_moments))
        factors = [Factor.with_moments(*moments) for moments in zip(shares, spreads, strict=True)]
        return _BetaMarginals(mean * scales, factors)

    return law


class _BetaMarginals(FlowMarginals):
    """At each scale, a beta law stretched to that scale's mean."""

    def __init__(self, means: Floats, factors: list[Factor]) -> None:
        super().__init__(means)
        self._factors = factors
        self._bounds = means / [factor.mean for factor in factors]

    def log_survival(self, levels: Floats) -> Floats:
        depths = np.log(self._bounds / levels).reshape(-1, len(self._factors))
        columns = [factor.exceeds(column) for factor, column in zip(self._factors, depths.T, strict=True)]
        return np.log(np.maximum(np.column_stack(columns), LEAST_PROBABILITY * 1e-4)).reshape(levels.shape)

    def quantiles(self) -> Floats:
        rows = [
            _quantiles(*_tabulate(factor, -np.log(factor.mean * _LOWEST_OF_MEAN))) for factor in self._factors
        ]
        return self._bounds[:, None] * np.array(rows)


def _bound(mean: float, root: Factor, multipliers: Sequence[Factor]) -> float:
    """The most that the root, and so any node, can hold."""
    return mean * 2.0 ** len(multipliers) / root.mean


def _tabulate(factor: Factor, deepest: float) -> tuple[Floats, Floats]:
    """A grid of depths −log x, and P(B > x) on it."""
    first, last = factor.depths(_UPPER_TAIL, _LOWER_TAIL)
    depths = np.linspace(first, min(last, deepest), _CELLS)
    return depths, factor.exceeds(depths)


def _multiplied(depths: Floats, exceeds: Floats, factor: Factor, deepest: float) -> tuple[Floats, Floats]:
    """The grid and the probabilities of a tabulated variable times one more factor."""
    alive = np.flatnonzero(exceeds > _UPPER_TAIL)
    top = depths[max(alive[0] - 1, 0)]
    bottom = depths[min(int(np.searchsorted(exceeds, 1 - _LOWER_TAIL)), len(depths) - 1)]
    first, last = factor.depths(_UPPER_TAIL, _LOWER_TAIL)
    step = (min(bottom + last, deepest) - top - first) / _CELLS
    offsets = step * np.arange(_CELLS)
    # The factor's mass is gathered at multiples of the step; the other variable is read half a step
    # further on, where it is smooth even if it has a point mass at its top.
    masses = np.diff(factor.exceeds(first + offsets + step / 2), prepend=0)
    logs = np.log(np.maximum(exceeds, 1e-150))
    resampled = np.exp(np.interp(top + offsets + step / 2, depths, logs))
    product = np.convolve(np.where(masses > 1e-150, masses, 0), resampled)[:_CELLS]
    return np.append(top + first, top + first + offsets + step / 2), np.append(0, np.minimum(product, 1))


def _quantiles(depths: Floats, exceeds: Floats) -> Floats:
    """The variable at ``LOG_ODDS``. Past the grid's top it rises on slowly, so no level is impossible."""
    logs = np.log(np.maximum(np.maximum.accumulate(exceeds), 1e-300))
    amounts = np.exp(-depths)
    first = max(int(np.searchsorted(logs, np.log(_UPPER_TAIL), side="right")) - 1, 0)
    # A law that ends at its bound has its last cell's whole probability there.
    logs[first] = max(logs[first], np.log(_UPPER_TAIL))
    inside = np.interp(LOG_SURVIVAL, logs[first:], amounts[first:])
    spread = amounts[first] - np.interp(np.log(0.5), logs, amounts)
    quantiles: Floats = inside + spread * np.maximum(LOG_SURVIVAL / np.log(_UPPER_TAIL) - 1, 0)
    return quantiles
