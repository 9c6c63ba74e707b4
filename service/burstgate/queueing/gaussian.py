"""Gaussian marginals, in closed form."""

from collections.abc import Callable

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from burstgate.numeric.arrays import Floats
from burstgate.queueing.load import FlowLoad
from burstgate.queueing.marginals import LOG_SURVIVAL, FlowMarginals

_SCORES = -ndtri_exp(LOG_SURVIVAL)


class GaussianMarginals(FlowMarginals):
    """A normal distribution at each scale; one of no variance is a step at its mean."""

    def __init__(self, means: Floats, variances: Floats) -> None:
        super().__init__(means)
        self._variances = variances
        self._stds = np.sqrt(variances)
        self._divisors = np.maximum(self._stds, 1e-18 * means + 1e-70)

    def log_survival(self, levels: Floats) -> Floats:
        logs: Floats = log_ndtr((self.means - levels) / self._divisors)
        return logs

    def quantiles(self) -> Floats:
        rows: Floats = self.means[:, None] + np.outer(self._stds, _SCORES)
        return rows

    def variances(self) -> Floats:
        return self._variances


def gaussian_load(
    bin_seconds: float, mean: float, variance: Callable[[Floats], Floats], depth: int
) -> FlowLoad:
    """The load of Gaussian traffic; ``variance`` gives that of K_r for windows of r ≥ 1 bins."""

    def law(scales: Floats) -> GaussianMarginals:
        within_bin = np.minimum(scales, 1) ** 2
        return GaussianMarginals(mean * scales, np.maximum(variance(np.maximum(scales, 1)), 0) * within_bin)

    constant = not variance(np.ones(1))[0]
    return FlowLoad(bin_seconds=bin_seconds, mean=mean, depth=depth, law=law, constant=constant)
