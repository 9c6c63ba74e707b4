"""Exact synthesis of a stationary Gaussian series (Davies and Harte, "Tests for Hurst effect").

The autocovariance at lags 0 to M is wrapped into a circle of 2M points. Its Fourier transform gives
the variance of each of the waves cos(πkt/M) and sin(πkt/M), whose sum has that autocovariance. Waves
of even and of odd k are summed apart: each transform is then half as long, and they run side by side.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy import fft

from burstgate.errors import InvalidModelError
from burstgate.numeric.arrays import Floats

_ROUND_OFF = 1e-9
_SMALL_TRANSFORM = 4096
_WORTH_A_THREAD = 2**15


def lags_needed(length: int) -> int:
    """How many lags, from 0, make ``stationary_gaussian`` fastest for this length."""
    return 2 * fft.next_fast_len(-(-length // 2), real=True) + 1


def stationary_gaussian(autocovariance: Floats, length: int, rng: np.random.Generator) -> Floats:
    """``length`` values of the zero-mean Gaussian series with this autocovariance at lags 0, 1, 2, …

    At least ``length`` lags are needed, and all that are given are used. An autocovariance that is
    cut off while it still oscillates may not wrap into a circle: that raises ``InvalidModelError``,
    and more lags mend it.

    >>> lags = np.arange(lags_needed(1000))
    >>> stationary_gaussian(0.5**lags, 1000, np.random.default_rng(0)).shape
    (1000,)
    """
    if len(autocovariance) < length:
        raise InvalidModelError(f"{length} values need {length} lags, not {len(autocovariance)}.")
    return Embedding(autocovariance).draw(length, rng)


class Embedding:
    """The deviation of each wave, worked out once for any number of draws."""

    def __init__(self, autocovariance: Floats) -> None:
        variance = autocovariance[0]
        self._odd: Floats | None = None
        if len(autocovariance) < 3 or len(autocovariance) % 2 == 0:
            lags = np.resize(autocovariance, max(2, len(autocovariance)))
            self._even = _amplitudes(_cosine_transform(lags), variance, 1)
            return
        evens, odds = _fold(autocovariance)
        self._even, self._odd = _side_by_side(
            lambda: _amplitudes(_cosine_transform(evens), variance, 2),
            lambda: _odd_amplitudes(odds, variance),
            len(autocovariance),
        )

    def draw(self, length: int, rng: np.random.Generator) -> Floats:
        """A series of at most as many values as there were lags."""
        if self._odd is None:
            return _circle(self._even, rng)[:length]
        own = np.random.Generator(np.random.SFC64(rng.integers(2**63, size=4)))
        series, odd = _side_by_side(
            partial(_circle, self._even, rng), partial(_odd_waves, self._odd, own), length
        )
        # The even waves repeat after M points, where the odd ones change sign.
        last = series[0] - odd[0]
        series += odd
        return series[:length] if length <= len(series) else np.append(series, last)


def _side_by_side(
    first: Callable[[], Floats], second: Callable[[], Floats], size: int
) -> tuple[Floats, Floats]:
    if size < _WORTH_A_THREAD:
        return first(), second()
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(second)
        return first(), pending.result()


def _fold(values: Floats) -> tuple[Floats, Floats]:
    """Two series whose cosine transforms (types I and III) are the even and odd terms of this one's."""
    half = len(values) // 2
    return values[: half + 1] + values[: half - 1 : -1], values[:half] - values[:half:-1]


def _cosine_transform(values: Floats) -> Floats:
    """The type I transform. Folding makes it twice as fast as SciPy's, which mirrors the input."""
    if len(values) < _SMALL_TRANSFORM or len(values) % 2 == 0:
        return np.asarray(fft.dct(values, type=1))
    evens, odds = _fold(values)
    transform = np.empty(len(values))
    transform[0::2], transform[1::2] = _cosine_transform(evens), fft.dct(odds, type=3, overwrite_x=True)
    return transform


def _amplitudes(eigenvalues: Floats, variance: float, parts: int) -> Floats:
    """The deviation of each wave's coefficient, for eigenvalues from 0 to π that are one in ``parts``."""
    _clip(eigenvalues, variance)
    eigenvalues /= 4 * parts * (len(eigenvalues) - 1)
    eigenvalues[[0, -1]] *= 2
    return np.sqrt(eigenvalues, out=eigenvalues)


def _circle(amplitudes: Floats, rng: np.random.Generator) -> Floats:
    waves = rng.standard_normal(2 * len(amplitudes)).view(np.complex128)
    waves *= amplitudes
    return np.asarray(fft.irfft(waves, norm="forward", overwrite_x=True))


def _odd_amplitudes(folded: Floats, variance: float) -> Floats:
    eigenvalues = np.asarray(fft.dct(folded, type=3, overwrite_x=True))
    _clip(eigenvalues, variance)
    eigenvalues /= 8 * len(eigenvalues)
    return np.sqrt(eigenvalues, out=eigenvalues)


def _odd_waves(amplitudes: Floats, rng: np.random.Generator) -> Floats:
    half = len(amplitudes)
    weights = rng.standard_normal((2, half))
    weights *= amplitudes
    cosines = fft.dct(weights[0], type=2, overwrite_x=True)  # at t = 0 … half − 1
    sines = fft.dst(weights[1], type=2, overwrite_x=True)  # at t = 1 … half
    series = np.empty(2 * half)
    series[0], series[half] = cosines[0], sines[-1]
    np.add(sines[:-1], cosines[1:], out=series[1:half])
    np.subtract(sines[:-1], cosines[1:], out=series[:half:-1])
    return series


def _clip(eigenvalues: Floats, variance: float) -> None:
    """Zero the eigenvalues that round-off made negative, and refuse any that truly are."""
    least = eigenvalues.min()
    if least >= 0:
        return
    if not least >= -_ROUND_OFF * max(variance, eigenvalues.max()):
        raise InvalidModelError(
            "This autocovariance has no exact synthesis at this length: "
            "it must be positive definite, and must have died down by its last lag."
        )
    np.maximum(eigenvalues, 0, out=eigenvalues)
