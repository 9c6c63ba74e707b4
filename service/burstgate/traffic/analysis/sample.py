"""A checked series, and the views of it that several statistics share."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from burstgate.errors import UnsuitableTraceError
from burstgate.numeric.arrays import Floats

LEAST_BINS = 64
LONGEST_TRANSFORM = 2**20
NEGLIGIBLE = 1e-20
"""A share of the variance below which there is only round-off."""

_RESOLUTION = 1e-14


@dataclass(frozen=True)
class Periodogram:
    """Power at frequencies in (0, ½) cycles per bin, averaged over ``segments`` stretches."""

    frequencies: Floats
    power: Floats
    segments: float


class Sample:
    """A series that varies, shifted and scaled to mean 0 and variance 1, so that its units never matter."""

    def __init__(self, series: ArrayLike, least_bins: int = LEAST_BINS) -> None:
        values = np.asarray(series, dtype=np.float64)
        if values.ndim != 1 or len(values) < least_bins:
            raise UnsuitableTraceError(
                f"An estimate needs one row of at least {least_bins} bins, not an array of shape "
                f"{values.shape}: measure for longer, or choose a narrower bin."
            )
        low, high = float(values.min()), float(values.max())
        if not math.isfinite(high - low):
            first = int(np.argmin(np.isfinite(values)))
            raise UnsuitableTraceError(f"Bin {first + 1} holds {values[first]}: fill it in, or cut it out.")
        if high - low <= _RESOLUTION * max(abs(low), abs(high)):
            raise UnsuitableTraceError("The trace is constant: there is no variation to estimate from.")
        self.values: Floats = values - values.mean()
        self.values /= high - low
        spread = math.sqrt(mean_square(self.values))
        self.values /= spread
        self.std = spread * (high - low)

    @classmethod
    def of(cls, series: "Series") -> "Sample":
        return series if isinstance(series, Sample) else cls(series)

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def levels(self) -> list[Floats]:
        """Sums over blocks of 1, 2, 4, … bins."""
        return dyadic_sums(self.values)

    @cached_property
    def variances(self) -> Floats:
        """The sample variance of each of ``levels``."""
        variances = [(mean_square(s) - s.mean() ** 2) * len(s) / (len(s) - 1) for s in self.levels]
        return np.maximum(variances, 0.0)

    def level_within(self, most_bins: int) -> int:
        """The finest of ``levels`` that has at most so many blocks."""
        return next(level for level, sums in enumerate(self.levels) if len(sums) <= most_bins)

    @cached_property
    def periodogram(self) -> Periodogram:
        """Of the whole series, or the mean over stretches that cover one too long to transform at once."""
        size = min(len(self), LONGEST_TRANSFORM)
        starts = np.linspace(0, len(self) - size, -(-len(self) // size)).astype(int)
        power = np.zeros((size - 1) // 2)
        for start in starts:
            waves = fft.rfft(self.values[start : start + size])[1 : len(power) + 1]
            power += waves.real**2 + waves.imag**2
        power /= size * len(starts)
        return Periodogram(np.arange(1, len(power) + 1) / size, power, len(self) / size)


Series = ArrayLike | Sample


def dyadic_sums(values: Floats) -> list[Floats]:
    """Sums over whole blocks of 1, 2, 4, … bins, for as long as two blocks remain.

    >>> [sums.tolist() for sums in dyadic_sums(np.arange(5.0))]
    [[0.0, 1.0, 2.0, 3.0, 4.0], [1.0, 5.0]]
    """
    levels = [values]
    while len(levels[-1]) >= 4:
        levels.append(levels[-1][:-1:2] + levels[-1][1::2])
    return levels


def mean_square(values: Floats) -> float:
    return float(np.einsum("i,i", values, values)) / len(values)
