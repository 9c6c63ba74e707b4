"""The logscale diagram and its estimate of H.

After Veitch and Abry, "A wavelet-based joint estimator of the parameters of long-range dependence".
"""

import math
from dataclasses import dataclass

import numpy as np
import pywt
from scipy import special

from burstgate.errors import InvalidRequestError, UnsuitableTraceError
from burstgate.numeric.arrays import Floats
from burstgate.schemas.analysis import Z_95, Estimate, LogscaleDiagram
from burstgate.traffic.analysis import theory
from burstgate.traffic.analysis.regression import slope, slope_weights
from burstgate.traffic.analysis.sample import NEGLIGIBLE, Sample, Series

ORDERS = np.array([0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0])
STRETCHES = 32
_SECOND_ORDER = 3
_LEAST_COEFFICIENTS = 4
_LEAST_OCTAVES_KEPT = 6
_STRAIGHT = 1e-4
_PIECE = 2**14


@dataclass(frozen=True)
class Octave:
    """One octave's wavelet coefficients d, as Σ|d|^q for each stretch of time (rows) and order q."""

    number: int
    counts: Floats
    sums: Floats

    @property
    def count(self) -> int:
        return int(self.counts.sum())

    @property
    def energy(self) -> float:
        return float(self.sums[:, _SECOND_ORDER].sum()) / self.count

    @property
    def log2_energy(self) -> float:
        """Without the bias that the logarithm of a mean of few squares has."""
        half = self.count / 2
        return math.log2(self.energy * half) - float(special.digamma(half)) / math.log(2)

    @property
    def variance(self) -> float:
        """Of ``log2_energy``: that for Gaussian traffic, or what the stretches show if that is more."""
        gaps = self.sums[:, _SECOND_ORDER] / self.energy - self.counts
        gaussian = float(special.zeta(2, self.count / 2))
        return max(gaussian, float(gaps @ gaps) / self.count**2) / math.log(2) ** 2


def decompose(sample: Sample) -> list[Octave]:
    """The octaves that hold energy. Coefficients that reach past an end of the series are left out."""
    wavelet = pywt.Wavelet(theory.WAVELET)
    smooth, edge, octaves, number = sample.values, wavelet.dec_len // 2 - 1, [], 0
    while len(smooth) // 2 - edge >= _LEAST_COEFFICIENTS:
        inside, number = slice(edge, len(smooth) // 2), number + 1
        smooth, details = (part[inside] for part in pywt.dwt(smooth, wavelet, mode="zero"))
        stretches = np.array_split(details, STRETCHES)
        counts = np.array([len(stretch) for stretch in stretches], dtype=np.float64)
        octaves.append(Octave(number, counts, np.array([_power_sums(stretch) for stretch in stretches])))
    return [octave for octave in octaves if octave.energy > NEGLIGIBLE * 2**octave.number]


def logscale_diagram(octaves: list[Octave], std: float) -> LogscaleDiagram:
    """The diagram of a series whose standard deviation is ``std``."""
    energies = np.array([octave.log2_energy for octave in octaves]) + 2 * math.log2(std)
    margins = Z_95 * np.sqrt([octave.variance for octave in octaves])
    return LogscaleDiagram(
        octaves=[octave.number for octave in octaves],
        coefficients=[octave.count for octave in octaves],
        log2_energy=energies.tolist(),
        low=(energies - margins).tolist(),
        high=(energies + margins).tolist(),
    )


def wavelet(series: Series, first_octave: int | None = None, last_octave: int | None = None) -> Estimate:
    """H from the slope, 2H − 1, of the logscale diagram. A linear or quadratic trend does not move it.

    Unless ``first_octave`` is given, the line starts at the finest octave, from 2, that keeps it straight.

    >>> round(wavelet(np.random.default_rng(1).normal(size=2**14)).value, 1)
    0.5
    """
    return scaling(decompose(Sample.of(series)), first_octave, last_octave)[0]


def scaling(octaves: list[Octave], first: int | None, last: int | None) -> tuple[Estimate, bool]:
    """The estimate, and whether the diagram is straight over the octaves that it rests on."""
    if len(octaves) < 3:
        raise UnsuitableTraceError("Fewer than three octaves of the trace hold any wavelet energy.")
    chosen = between(octaves, first, last)
    if first is not None:
        return _line(chosen)
    earliest = 1 if len(chosen) > 3 else 0
    for start in range(earliest, max(earliest, len(chosen) - _LEAST_OCTAVES_KEPT) + 1):
        estimate, straight = _line(chosen[start:])
        if straight:
            break
    return estimate, straight


def between(octaves: list[Octave], first: int | None, last: int | None) -> list[Octave]:
    """The octaves from ``first`` to ``last``, which must be three or more."""
    chosen = [octave for octave in octaves if (first or 1) <= octave.number <= (last or octave.number)]
    if len(chosen) < 3:
        raise InvalidRequestError(
            "first_octave and last_octave must span three or more of this trace's octaves, "
            f"{octaves[0].number} to {octaves[-1].number}."
        )
    return chosen


def _line(octaves: list[Octave]) -> tuple[Estimate, bool]:
    numbers = np.array([octave.number for octave in octaves])
    x, measured = numbers.astype(np.float64), np.array([octave.log2_energy for octave in octaves])
    variances = np.array([octave.variance for octave in octaves])
    value = 0.5
    for _ in range(4):
        # Even exact fGn bends at the finest octaves, by an amount that is known once H is.
        hurst = min(max(value, 0.05), 0.99)
        bend = np.log2(theory.wavelet_energies(hurst, numbers[-1]))[numbers - 1] - (2 * hurst - 1) * x
        value = (1 + slope(x, measured - bend, 1 / variances)) / 2
    residuals = measured - bend - (2 * value - 1) * x
    residuals -= np.average(residuals, weights=1 / variances)
    straight = special.chdtrc(len(x) - 2, (residuals**2 / variances).sum()) > _STRAIGHT
    error = math.sqrt((slope_weights(x, 1 / variances) ** 2 * variances).sum()) / 2
    return Estimate.around(value, error, (2 ** x[0], 2 ** x[-1])), bool(straight)


def _power_sums(details: Floats) -> Floats:
    """Σ|d|^q for each of ``ORDERS``, by products alone, in pieces that stay in the cache."""
    sums = np.zeros(len(ORDERS))
    for start in range(0, len(details), _PIECE):
        size = np.abs(details[start : start + _PIECE])
        root, square = np.sqrt(size), size * size
        cube = square * size
        pairs = (root, size), (size, size), (size, square), (square, square), (square, cube), (cube, cube)
        sums += [root.sum(), size.sum(), *(np.einsum("i,i", *pair) for pair in pairs)]
    return sums
