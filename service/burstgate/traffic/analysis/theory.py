"""Second-order theory of fractional Gaussian noise (fGn) of unit variance."""

import math
from functools import cache

import numpy as np
import pywt
from numpy.polynomial.polynomial import polyval
from scipy import special

from burstgate.numeric.arrays import Floats

WAVELET = "db3"
"""Daubechies' wavelet with three vanishing moments: blind to constants, lines and parabolas."""

_EVEN = 2.0 * np.arange(32)
_NEAR_LAGS = 8192
_EXACT_OCTAVES = 8


def autocovariance(hurst: float, lags: int) -> Floats:
    """½(|k+1|^2H − 2|k|^2H + |k−1|^2H) for k from 0 to ``lags`` − 1.

    Written so, it cancels at long lags. This sums its binomial series in 1/k², whose terms share a sign.

    >>> autocovariance(0.75, 3).round(4).tolist()
    [1.0, 0.4142, 0.2696]
    """
    terms = np.cumprod((2 * hurst - _EVEN) * (2 * hurst - _EVEN - 1) / ((_EVEN + 1) * (_EVEN + 2)))
    values = np.arange(max(lags, 2), dtype=np.float64)
    near, far = values[2:_NEAR_LAGS], values[_NEAR_LAGS:]
    near[:] = near ** (2 * hurst - 2) * polyval(near**-2.0, terms)
    far *= far
    series = terms[1] / far
    series += terms[0]
    np.power(far, hurst - 1, out=far)
    far *= series
    values[:2] = 1, math.expm1((2 * hurst - 1) * math.log(2))
    return values[:lags]


def spectrum(hurst: float, frequencies: Floats) -> Floats:
    """The spectral density, with mean 1, at frequencies in (0, ½] cycles per bin."""
    return envelope(hurst, frequencies) * (frequencies ** (-2 * hurst - 1) + aliases(hurst, frequencies))


def envelope(hurst: float, frequencies: Floats) -> Floats:
    """The factor that turns Σ|f + k|^−(2H+1), over all integers k, into the spectral density."""
    scale = 4 * math.sin(math.pi * hurst) * math.gamma(2 * hurst + 1) * math.tau ** (-2 * hurst - 1)
    return np.asarray(scale * np.sin(np.pi * frequencies) ** 2)


def aliases(hurst: float, frequencies: Floats) -> Floats:
    """Σ|f + k|^−(2H+1) over k ≠ 0, by its Taylor series in f."""
    power = 2 * hurst + 1
    terms = 2 * special.binom(power + _EVEN - 1, _EVEN) * special.zeta(power + _EVEN)
    return np.asarray(polyval(frequencies**2, terms))


def wavelet_energies(hurst: float, octaves: int) -> Floats:
    """The variance of a wavelet coefficient at octaves 1, 2, …

    It grows by 2^(2H−1) an octave, but only after the first few, where the bins' width still shows.
    """
    kernels = _kernels()
    covariance = autocovariance(hurst, len(kernels[-1]))
    exact = np.array([(kernel * covariance[: len(kernel)]).sum() for kernel in kernels])
    beyond = exact[-1] * 2 ** ((2 * hurst - 1) * np.arange(1, octaves - _EXACT_OCTAVES + 1))
    return np.concatenate([exact, beyond])[:octaves]


def sample_variance_share(hurst: float, values: Floats) -> Floats:
    """The share of the variance that a sample of so many values shows: its mean takes up the rest."""
    return np.asarray((1 - values ** (2 * hurst - 2)) * values / (values - 1))


@cache
def _kernels() -> list[Floats]:
    """For each octave, the weight of each lag's covariance in the variance of a coefficient."""
    wavelet = pywt.Wavelet(WAVELET)
    taps, kernels = np.array(wavelet.dec_hi), []
    for _ in range(_EXACT_OCTAVES):
        kernel = 2 * np.correlate(taps, taps, "full")[len(taps) - 1 :]
        kernel[0] /= 2
        kernels.append(kernel)
        taps = np.convolve(np.kron(taps, [1, 0])[:-1], wavelet.dec_lo)
    return kernels
