"""Marginals counted in a simulation, with an allowance for what so short a sample cannot show."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri_exp

from burstgate.models.base import Model
from burstgate.numeric.arrays import Floats
from burstgate.queueing import empirical
from burstgate.queueing.load import FlowLoad
from burstgate.queueing.marginals import LOG_SURVIVAL, SURVIVAL

_SCORES = -ndtri_exp(LOG_SURVIVAL)
_LEAST_MARGIN = 0.05
_STANDARD_ERRORS = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class _SimulatedLoad(FlowLoad):
    @property
    def parametric(self) -> bool:
        """The cautious law allows for the simulation's error, and not for the model's."""
        return self.fitted_bins is not None


def simulated_load(
    model: Model,
    sample: Floats,
    events: float = math.inf,
    peak: float = math.inf,
    floors: Floats | float = 0.0,
) -> FlowLoad:
    """The load of a model from a sample of it, which rests on so many ``events``. No bin exceeds ``peak``.

    A quiet sample is scaled up to the model's mean, but a busy one is not scaled down: that would lower
    amounts which the model does reach. Beyond the sample's reach, the tail is at least a Gaussian's.
    No quantile is below ``floors``, which are in units of the mean, with a row for each of ``sample_scales``.
    ``safe`` also reads each quantile further from the mean, the more so the fewer windows it rests on.
    """
    bins, mean = len(sample), model.bytes_per_bin
    if not sample.mean() > 0:
        sample = np.append(np.zeros(bins - 1), min(mean * bins, peak))
    scales = empirical.sample_scales(bins)
    rates = empirical.extended(empirical.window_quantiles(sample), bins) * max(sample.mean() / mean, 1)
    deviations = np.sqrt(empirical.tabulated(rates, 1, bins)(scales).variances()) / scales
    windows = np.minimum(bins / scales, events)[:, None]
    unseen = SURVIVAL * np.maximum(windows, 2) < 1
    rates = np.maximum(rates, (1 + np.outer(deviations, _SCORES)) * unseen)
    widened = _widened(rates, _LEAST_MARGIN + _STANDARD_ERRORS / np.sqrt(windows))
    law, cautious = (
        empirical.tabulated(np.minimum(np.maximum(each, least), peak / mean), mean, bins)
        for each, least in ((rates, floors), (widened, _widened(floors, _LEAST_MARGIN)))
    )
    return _SimulatedLoad(
        bin_seconds=model.bin_seconds,
        mean=mean,
        depth=model.depth,
        law=law,
        cautious_law=cautious,
        sampled_bins=bins,
    )


def _widened(rates: Floats | float, margin: Floats | float) -> Floats:
    return np.asarray(rates + np.maximum(rates - 1, 0) * margin)
