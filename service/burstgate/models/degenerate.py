"""Traces that say too little about the traffic for a random model to be trusted."""

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.warnings import BurstgateWarning

_FEW_BUSY_BINS = 32
_FEW_BUSY_SHARE = 0.01
_LOOKED_AT = 2**14
_PERIODIC_CORRELATION = 0.98


def is_constant(series: Floats) -> bool:
    """Whether the bins differ by no more than rounding."""
    return bool(np.ptp(series) <= 1e-12 * series.max())


def degenerate_trace(series: Floats) -> list[BurstgateWarning]:
    """A warning for a series that is constant, has hardly any busy bins, or repeats itself."""
    if is_constant(series):
        return [
            BurstgateWarning(
                "constant_trace", "Every bin holds the same amount, so the model has no bursts at all."
            )
        ]
    busy = np.count_nonzero(series > series.min())
    if busy < max(_FEW_BUSY_SHARE * len(series), min(_FEW_BUSY_BINS, len(series) / 4)):
        detail = (
            f"Only {busy} of {len(series)} bins rise above the least, so the model rests on few bursts: "
            "measure for longer, or choose a wider bin."
        )
        return [BurstgateWarning("sparse_trace", detail)]
    if period := _period(series[:_LOOKED_AT]):
        detail = (
            f"The trace repeats itself every {period} bins, and the model draws random traffic that does not."
        )
        return [BurstgateWarning("periodic_trace", detail)]
    return []


def _period(series: Floats) -> int | None:
    """The first lag at which the autocorrelation, having been negative, is back near one."""
    if is_constant(series):
        return None
    centred = series / series.max()
    centred -= centred.mean()
    lags = len(series) // 4
    products = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * len(series))) ** 2)[:lags]
    covariance = products / (len(series) - np.arange(lags))
    back = (covariance > _PERIODIC_CORRELATION * covariance[0]) & np.logical_or.accumulate(covariance < 0)
    if not back.any():
        return None
    first = int(np.argmax(back))
    return first + int(np.argmax(covariance[first : first + first // 2]))
