"""Marginals as tables of quantiles: made once per model, then only looked up."""

from functools import cached_property

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import LOG_SURVIVAL, FlowMarginals


class QuantileTable(FlowMarginals):
    """Marginals whose log survival is linear between tabulated quantiles."""

    def __init__(self, means: Floats, quantiles: Floats) -> None:
        super().__init__(means)
        self._quantiles = quantiles

    def quantiles(self) -> Floats:
        return self._quantiles

    def log_survival(self, levels: Floats) -> Floats:
        gain, start, lowest, highest, keys, values = self._lookup
        places = np.minimum(np.maximum(levels, lowest), highest) * gain + start
        # Taken scale by scale, each search starts next to where the last one ended.
        return np.interp(places.T, keys, values).T

    @cached_property
    def _lookup(self) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
        """All rows laid end to end on one axis, so that a single interpolation serves every scale."""
        highest = self._quantiles[:, -1]
        # A level just below the least amount is exceeded for certain, also where all amounts are equal.
        lowest = self._quantiles[:, 0] - 1e-9 * np.maximum(self.means, highest - self._quantiles[:, 0])
        gain = 0.5 / (highest - lowest)
        start = np.arange(len(gain)) - lowest * gain
        keys = np.column_stack([lowest, self._quantiles]) * gain[:, None] + start[:, None]
        values = np.tile(np.append(-1e-15, LOG_SURVIVAL), len(gain))
        return gain, start, lowest, highest, keys.ravel(), values


class TabulatedLaw:
    """Marginals at any scale, from tables at some.

    Between two tabulated scales, each quantile of the rate K_r / r is linear in log r. Beyond the
    last, the distribution keeps its shape, and its spread grows as it did over the last step.
    """

    def __init__(self, mean: float, scales: Floats, quantiles: Floats) -> None:
        self._mean = mean
        self._log_scales = np.log2(scales)
        self._rates = quantiles / scales[:, None]
        below, last = QuantileTable(np.full(2, mean), self._rates[-2:]).variances()
        shrink = np.log2(last / below) / 2 / np.diff(self._log_scales)[-1] if last and below else 0.0
        self._hurst = float(np.clip(1 + shrink, 0.5, 1))

    def __call__(self, scales: Floats) -> QuantileTable:
        log_scales = np.log2(scales)
        place = np.interp(log_scales, self._log_scales, np.arange(len(self._rates)))
        row = np.minimum(place.astype(int), len(self._rates) - 2)
        weight = (place - row)[:, None]
        rates = self._rates[row] * (1 - weight) + self._rates[row + 1] * weight
        kept = 2.0 ** ((self._hurst - 1) * np.maximum(log_scales - self._log_scales[-1], 0))[:, None]
        rates = rates * kept + self._mean * (1 - kept)
        return QuantileTable(self._mean * scales, rates * scales[:, None])
