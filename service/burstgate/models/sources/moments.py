"""A moment fit of Poisson bursts with Pareto lengths to a trace's variance at every scale."""

from dataclasses import dataclass

import numpy as np

from burstgate.errors import UnsuitableTraceError
from burstgate.models.degenerate import degenerate_trace, is_constant
from burstgate.models.depth import choose_depth
from burstgate.models.sources.model import LEAST_EVENTS_PER_BIN, MOST_SOURCE_SCALES
from burstgate.numeric.arrays import Floats
from burstgate.warnings import BurstgateWarning

_HURSTS = np.linspace(0.505, 0.95, 90)
_DURATIONS = np.geomspace(0.01, 1e4, 181)
_MOST_ARRIVALS_PER_BIN = 3.5
_LEAST_ARRIVALS_PER_BIN = 2 * LEAST_EVENTS_PER_BIN
_POOR_FIT_FACTOR = 2.0


@dataclass(frozen=True)
class Bursts:
    """On average ``active`` bursts of ``duration`` bins carry all but the ``steady`` share of the mean."""

    hurst: float
    duration: float
    active: float
    steady: float
    scales: int
    warnings: tuple[BurstgateWarning, ...]


def window_variance(bins: Floats, hurst: Floats, duration: Floats) -> Floats:
    """The variance of the busy time in a window, for an M/G/∞ queue with one customer on average.

    It is twice the double integral of the covariance, P(residual Pareto duration > t).
    """
    alpha = 3 - 2 * hurst
    least = duration * (alpha - 1) / alpha
    early = np.minimum(bins, least)
    late, ratio = bins - early, np.maximum(bins / least, 1)
    power_law = (least * (ratio ** (3 - alpha) - 1) / (3 - alpha) - late) * least / (alpha * (2 - alpha))
    variance: Floats = early**2 - early**3 / (3 * duration) + 2 * late * (early - early**2 / (2 * duration))
    return variance + 2 * power_law


def fit_bursts(series: Floats, wanted_scales: int | None, most_active: float) -> Bursts:
    """Choose H and the duration by the shape of the variance-time plot, and the number by its height."""
    if wanted_scales is not None and wanted_scales > MOST_SOURCE_SCALES:
        raise UnsuitableTraceError(f"A source model has at most {MOST_SOURCE_SCALES} scales: choose fewer.")
    depth, warnings = choose_depth(len(series), wanted_scales)
    depth = min(depth, MOST_SOURCE_SCALES)
    if is_constant(series):
        raise UnsuitableTraceError(
            "Every bin holds the same amount, so there are no bursts: fit kind=constant."
        )
    windows, variances = _variance_time(series / series.mean(), depth)
    hursts, durations = _HURSTS[:, None, None], _DURATIONS[None, :, None]
    # A trace's own mean hides the part of the variance that its whole length has.
    hidden = window_variance(np.array([float(len(series))]), hursts, durations) * (windows / len(series)) ** 2
    gaps = np.log(variances / (window_variance(windows, hursts, durations) - hidden))
    weights = 1 / np.sqrt(1 + np.arange(len(windows)))
    heights = np.average(gaps, axis=2, weights=weights)
    misfits = np.average((gaps - heights[..., None]) ** 2, axis=2, weights=weights)
    misfits[np.exp(-heights) / _DURATIONS < _LEAST_ARRIVALS_PER_BIN] = np.inf
    row, column = np.unravel_index(np.argmin(misfits), misfits.shape)
    if not np.isfinite(misfits[row, column]):
        raise UnsuitableTraceError("The trace has too few bursts to simulate: choose a wider bin.")
    worst = float(np.exp(np.abs(gaps[row, column] - heights[row, column]).max()))
    if worst > _POOR_FIT_FACTOR:
        detail = f"At one scale the model's variance is off by a factor of {worst:.3g}: try kind=measured."
        warnings.append(BurstgateWarning("poor_fit", detail))
    # Traffic too smooth for the bursts that can be simulated keeps its variance beside a steady share.
    needed, duration = float(np.exp(-heights[row, column])), float(_DURATIONS[column])
    active = min(needed, most_active, _MOST_ARRIVALS_PER_BIN * duration)
    steady = 1 - float(np.sqrt(active / needed))
    return Bursts(
        float(_HURSTS[row]), duration, active, steady, depth, (*warnings, *degenerate_trace(series))
    )


def _variance_time(series: Floats, depth: int) -> tuple[Floats, Floats]:
    """Window lengths of up to half the series, and the variance of sliding sums; never quite zero."""
    windows = [1 << scale for scale in range(depth + 1) if 2 << scale <= len(series)]
    totals = np.concatenate([[0], np.cumsum(series - 1)])
    variances = np.array([np.mean((totals[window:] - totals[:-window]) ** 2) for window in windows])
    return np.array(windows, float), np.maximum(variances, 1e-2 * variances[0])
