"""Generators whose output has exactly the covariance of fGn."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from burstgate.models.noise.circulant import Embedding, lags_needed, stationary_gaussian
from burstgate.numeric.arrays import Floats
from burstgate.numeric.cache import Cache
from burstgate.numeric.footprint import footprint
from burstgate.traffic.analysis import theory

LONGEST_CIRCLE = 2**21
_BLOCK = 2**20
_STEP = 256
_MARGIN = 256 * _STEP


def davies_harte(hurst: float, length: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Circulant embedding: of the whole trace, or of a long one's slow part, to keep memory bounded."""
    if length <= LONGEST_CIRCLE:
        yield _embedding(hurst, lags_needed(length)).draw(length, rng)
    else:
        yield from two_bands(hurst, length, rng)


def two_bands(hurst: float, length: int, rng: np.random.Generator) -> Iterator[Floats]:
    """fGn block by block, as the sum of a slow and a fast series whose spectra add up to its own.

    The slow one holds the pole at frequency 0, and so all the long memory. It is drawn whole, with one
    value to 256 bins, and interpolated. The fast one is filtered white noise. Both filters die down to
    round-off within a block's margins, so the joints between blocks leave no mark.
    """
    kept = _BLOCK - 2 * _MARGIN
    slow_length = (length + _BLOCK) // _STEP + 1
    slow = stationary_gaussian(_slow_autocovariance(hurst, lags_needed(slow_length)), slow_length, rng)
    slow_gain, fast_gain = _gains(hurst)
    white = rng.standard_normal(_BLOCK)
    for start in range(0, length, kept):
        waves = fft.rfft(white) * fast_gain
        waves[: len(slow_gain)] += fft.rfft(slow[start // _STEP : (start + _BLOCK) // _STEP]) * slow_gain
        yield fft.irfft(waves, overwrite_x=True)[_MARGIN : _MARGIN + min(kept, length - start)]
        white = np.concatenate([white[kept:], rng.standard_normal(kept)])


def hosking(hurst: float, length: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Each value from its law given all before it, by the Durbin-Levinson recursion. The cost is quadratic.

    After Hosking, "Modeling persistence in hydrological time series using fractional differencing".
    """
    covariance, series = theory.autocovariance(hurst, length), rng.standard_normal(length)
    weights, variance = np.zeros(length), 1.0  # of the past values, the oldest first, at the array's end
    for known in range(1, length):
        past = weights[length - known + 1 :]
        reflection = (covariance[known] - np.einsum("i,i", past, covariance[1:known])) / variance
        past -= reflection * past[::-1]
        weights[-known] = reflection
        variance = max(variance * (1 - reflection**2), np.finfo(float).eps)
        series[known] = math.sqrt(variance) * series[known] + np.einsum(
            "i,i", weights[-known:], series[:known]
        )
    yield series


_embeddings = Cache[tuple[float, int], Embedding](footprint, share=1 / 4)


def _embedding(hurst: float, lags: int) -> Embedding:
    return _embeddings.get((hurst, lags), lambda: Embedding(theory.autocovariance(hurst, lags)))


def _slow_autocovariance(hurst: float, lags: int) -> Floats:
    """Of fractionally integrated noise, whose spectrum |2 sin πf|^(1−2H) has fGn's pole and no aliases."""
    d, steps = hurst - 0.5, np.arange(1, lags)
    variance = math.gamma(2 - 2 * hurst) / math.gamma(1 - d) ** 2
    return np.asarray(variance * np.cumprod(np.concatenate([[1.0], (steps - 1 + d) / (steps - d)])))


def _gains(hurst: float) -> tuple[Floats, NDArray[np.complex128]]:
    """The frequency responses, over one block, that shape the slow series and the white noise."""
    frequencies = fft.rfftfreq(_BLOCK)[1:].astype(np.float64)
    frequencies = np.concatenate([[frequencies[0] * 1e-6], frequencies])  # the limit at 0
    edge = 26 * (frequencies * _STEP - 0.25)
    passed, stopped = special.erfc(edge) / 2, special.erfc(-edge) / 2 * (edge > -6.4)
    envelope, pole = theory.envelope(hurst, frequencies), frequencies ** (-2 * hurst - 1)
    fast = np.sqrt(envelope * (pole * stopped * (1 + passed) + theory.aliases(hurst, frequencies)))
    band = slice(_BLOCK // _STEP // 2 + 1)
    drawn = (2 * np.sin(np.pi * _STEP * frequencies[band])) ** (1 - 2 * hurst)
    slow = passed[band] * np.sqrt(_STEP * envelope[band] * pole[band] / drawn)
    # |sin πf| has a corner at 0. Half a bin of delay makes it a plain difference, which is short.
    return slow, fast * 1j * np.exp(-1j * np.pi * frequencies)
