"""The marginals of a sum of independent flows.

Characteristic functions multiply, so the cost follows the number of distinct models and not the
number of flows. The product is inverted at the one level that is asked for: with a period W,

    E⌈(S − x) / W⌉ = 1/2 + (E S − x) / W + Σ_k Im(φ(ω_k)·exp(−i·ω_k·x)) / (π·k),   ω_k = 2π·k / W.

The left side is P(S > x) + P(S > x + W) + …, when S never falls W below x: what the period
cuts off is counted too often, never lost.
"""

from collections.abc import Sequence

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import Marginals
from burstgate.queueing.spectrum import HARMONICS, Summand, log_spectrum

RESOLUTION = 4e-15
"""Round-off hides a lower probability at one scale, so this much is reported."""

_NEGLIGIBLE_LOG = 37.0
_BLUR_ALLOWANCE = 0.006
"""The blur of ``_inverted`` would hide half of a point mass just above the level. Reading the sum lower
by this share of its span keeps four fifths of that mass, and ``safe`` raises each term by the rest."""

_BANDS = len(HARMONICS)
_EDGE = slice(-_BANDS // 8, None)
_PHASES = 2 * np.pi * HARMONICS
_WEIGHTS = 1 / (np.pi * HARMONICS)


class SumMarginals(Marginals):
    """At each scale, the distribution of ``counts[i]`` copies of each ``parts[i]`` about the given means.

    Where the arithmetic has to approximate, a ``cautious`` sum errs towards overflow.
    """

    def __init__(
        self, means: Floats, parts: Sequence[Sequence[Summand]], counts: Sequence[int], cautious: bool
    ) -> None:
        self._cautious = cautious
        self._means, self._parts, self._counts = means, parts, np.array(counts, dtype=np.float64)
        variances, self._dips, peaks = np.moveaxis(
            np.array([[(part.variance, part.dip, part.peak) for part in flow] for flow in parts]), -1, 0
        )
        self._variances: Floats = self._counts @ variances
        self._largest_peak, self._all_peaks = peaks.max(axis=0), self._counts @ peaks
        self._fall = np.minimum(self._counts @ self._dips, self._bernstein(self._dips.max(axis=0)))

    def variances(self) -> Floats:
        return self._variances

    def dips(self) -> Floats:
        """Independent flows do not all pause at once: their dips add as squares."""
        dips: Floats = np.sqrt(self._counts @ self._dips**2)
        return dips

    def log_survival(self, levels: Floats) -> Floats:
        excesses = (levels - self._means).reshape(-1, len(self._means))
        return np.log([self._survival(excess) for excess in excesses]).reshape(levels.shape)

    def _bernstein(self, reach: Floats) -> Floats:
        """A deviation that the sum all but never makes, when no flow deviates by more than ``reach``."""
        third = _NEGLIGIBLE_LOG * reach / 3
        return third + np.sqrt(third**2 + 2 * _NEGLIGIBLE_LOG * self._variances)

    def _survival(self, excess: Floats) -> Floats:
        highest = np.minimum(self._all_peaks, self._bernstein(self._largest_peak))
        survival = np.where(excess < highest, 1.0, RESOLUTION)
        scales = np.flatnonzero((excess > -self._fall) & (excess < highest)).tolist()
        if self._cautious:
            excess = excess - _BLUR_ALLOWANCE * (excess + self._fall)
        if scales:
            # Periods are powers of two times a length of the first flow's, so spectra are used again.
            unit = np.array([self._parts[0][scale].dip or self._means[scale] for scale in scales])
            needed = 1.25 * (np.maximum(excess, np.sqrt(self._variances)) + self._fall)[scales]
            periods = unit * 2.0 ** np.ceil(np.log2(needed / unit))
            wanted = list(zip(scales, periods.tolist(), strict=True))
            logs = sum(
                count
                * np.array([log_spectrum(flow[scale], period, self._cautious) for scale, period in wanted])
                for flow, count in zip(self._parts, self._counts, strict=True)
            )
            survival[scales] = _inverted(np.asarray(logs), excess[scales] / periods)
        return np.clip(survival, RESOLUTION, 1)


def _inverted(logs: Floats, levels: Floats) -> Floats:
    """P(S > level) from log spectra, a row each; levels are in periods."""
    log_moduli, phases, means = logs[:, :_BANDS], logs[:, _BANDS:-1], logs[:, -1]
    # A spectrum that has not died out by the last harmonic would ring. The least Gaussian blur
    # that makes it do so is added to the sum as a whole.
    blur = np.maximum(((log_moduli[:, _EDGE] + _NEGLIGIBLE_LOG) / HARMONICS[_EDGE] ** 2).max(axis=1), 0)
    log_moduli = log_moduli - np.outer(blur, HARMONICS**2)
    bands = _BANDS - int(np.argmax((log_moduli > -_NEGLIGIBLE_LOG).any(axis=0)[::-1]))
    waves = np.sin(phases[:, :bands] - np.outer(levels, _PHASES[:bands]))
    waves *= np.exp(np.maximum(log_moduli[:, :bands], -2 * _NEGLIGIBLE_LOG))
    survival: Floats = 0.5 + means - levels + (waves * _WEIGHTS[:bands]).sum(axis=1)
    return survival
