"""FARIMA(p, d, q) of unit variance, as FARIMA(0, d, 0) noise passed through an ARMA filter."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft, special

from burstgate.models.noise.circulant import lags_needed, stationary_gaussian
from burstgate.numeric.arrays import Floats

LARGEST_POLE = 0.999
"""It bounds the filter's memory, and so the work."""

_LEAST_AR_GAIN = 1e-6
_LEAST_LAGS = 4096
_DECAY = 45


def largest_pole(ar: Sequence[float]) -> float:
    """The factor by which the autoregression's slowest part decays in one bin."""
    return float(np.abs(np.roots([1, *np.negative(ar)])).max(initial=0))


def check_stationary(ar: Sequence[float]) -> None:
    """Raise ValueError for an autoregression that explodes, or is too close to doing so."""
    if largest_pole(ar) > LARGEST_POLE or np.abs(_response(np.negative(ar), 2**14)).min() < _LEAST_AR_GAIN:
        raise ValueError(
            f"ar is not stationary, or barely so: the inverse roots of 1 - ar[0]·z - ar[1]·z² - … must be "
            f"at most {LARGEST_POLE} in size, and its size at least {_LEAST_AR_GAIN:g} where |z| = 1"
        )


class Process:
    """The series X with (1 − Σ ar_i·B^i)·(1 − B)^d·X = (1 + Σ ma_i·B^i)·noise, scaled to unit variance."""

    def __init__(self, d: float, ar: Sequence[float], ma: Sequence[float]) -> None:
        memory = 32 + math.ceil(_DECAY / -math.log(max(largest_pole(ar), 0.1)))
        size = 2 * fft.next_fast_len(memory // 2 + 1, real=True)
        taps = fft.irfft(_response(ma, size) / _response(np.negative(ar), size))
        lags = max(_LEAST_LAGS, 2 * size)
        noise = _noise_autocovariance(d, lags + size)
        covariance = _filtered(
            np.concatenate([noise[size - 1 : 0 : -1], noise]), _convolved(taps, taps[::-1])
        )
        self._d, self._taps = d, taps / math.sqrt(covariance[0])
        self._variances = np.maximum(np.cumsum(2 * np.cumsum(covariance / covariance[0]) - 1), 1e-12)

    def variance(self, bins: Floats) -> Floats:
        """The variance of the sum over so many bins.

        Beyond the filter's memory it grows as that of the noise does, times the squared gain of the filter.
        """
        known = len(self._variances)
        growth = _noise_variance(self._d, np.maximum(bins, known)) - _noise_variance(self._d, np.array(known))
        return np.asarray(
            np.interp(bins, np.arange(1, known + 1), self._variances) + self._taps.sum() ** 2 * growth
        )

    def draw(self, length: int, rng: np.random.Generator) -> Floats:
        """A stationary series: the filter has run over its whole memory before the first value."""
        needed = length + len(self._taps) - 1
        noise = stationary_gaussian(_noise_autocovariance(self._d, lags_needed(needed)), needed, rng)
        return _filtered(noise, self._taps)


def _noise_autocovariance(d: float, lags: int) -> Floats:
    """Hosking's ρ_k = ρ_{k−1}·(k − 1 + d) / (k − d)."""
    steps = np.arange(lags, dtype=np.float64)
    ratios = (steps[1:] - 1 + d) / (steps[1:] - d)
    steps[0] = 1
    np.cumprod(ratios, out=steps[1:])
    return steps


def _noise_variance(d: float, bins: Floats) -> Floats:
    """That autocovariance, summed over all pairs of bins in a window."""
    return np.asarray(
        (math.gamma(1 - d) / math.gamma(1 + d) * special.poch(bins - d, 1 + 2 * d) + d) / (1 + 2 * d)
    )


def _response(coefficients: Sequence[float] | Floats, size: int) -> np.typing.NDArray[np.complex128]:
    return np.fft.rfft([1, *coefficients], size)


def _convolved(first: Floats, second: Floats) -> Floats:
    length = len(first) + len(second) - 1
    size = fft.next_fast_len(length, real=True)
    return np.asarray(fft.irfft(fft.rfft(first, size) * fft.rfft(second, size), size)[:length])


def _filtered(series: Floats, taps: Floats) -> Floats:
    """The convolution wherever all taps meet the series, in blocks that spare memory."""
    overlap, step = len(taps) - 1, max(2**16, 4 * len(taps))
    blocks = (series[first : first + step + overlap] for first in range(0, len(series) - overlap, step))
    return np.concatenate([_convolved(block, taps)[overlap : len(block)] for block in blocks])
