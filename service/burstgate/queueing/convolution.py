"""The marginals of a sum of independent flows.

Characteristic functions multiply, so the cost follows the number of distinct models and not the
number of flows. The product is inverted at the one level that is asked for: with a period W,

    E⌈(S − x) / W⌉ = 1/2 + (E S − x) / W + Σ_k Im(φ(ω_k)·exp(−i·ω_k·x)) / (π·k),   ω_k = 2π·k / W.

The left side is P(S > x) + P(S > x + W) + …, when S never falls W below x: what the period
cuts off is counted too often, never lost. The integral of the series over x gives E[(S − x)⁺].
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.load import FlowLoad, View
from burstgate.queueing.marginals import Marginals
from burstgate.queueing.spectrum import HARMONICS, Summand

RESOLUTION = 4e-15
"""Round-off hides a lower probability at one scale, so this much is reported."""

_NEGLIGIBLE_LOG = 37.0
_BLUR_ALLOWANCE = 0.006
"""The blur of ``_Series`` would hide half of a point mass just above the level. Reading the sum lower
by this share of its span keeps four fifths of that mass, and ``safe`` raises each term by the rest."""

_EDGE = len(HARMONICS) * 7 // 8


class FlowSet:
    """Some flows, whatever their counts, as matrices with a row for each. Scales are in ``bin_seconds``.

    The newest of the flows keeps the matrices, so those with a short-lived flow in them go when it does.
    """

    def __init__(self, flows: Sequence[FlowLoad], bin_seconds: float, view: View) -> None:
        self._flows, self._bin_seconds, self.view = flows, bin_seconds, view
        serials = [flow.serial for flow in flows]
        self._key = np.array(serials).tobytes(), view
        self._kept = flows[serials.index(max(serials))].derived

    def extents(self, scales: Floats) -> Floats:
        """The variances, the dips and the peaks: each has a column for each scale."""

        def gather() -> Floats:
            parts = [[self._summand(flow, scale) for scale in scales.tolist()] for flow in self._flows]
            rows = [[(part.variance, part.dip, part.peak) for part in flow] for flow in parts]
            return np.moveaxis(np.array(rows), -1, 0).copy()

        found: Floats = self._kept.get((self._key, scales.tobytes()), gather)
        return found

    def spectra(self, scale: float, period: float) -> "_Spectra":
        """``Summand.log_spectrum`` of each flow."""
        key = self._key, scale, period
        found: _Spectra = self._kept.peek(key) or self._kept.get(
            key, lambda: _Spectra([self._spectrum(flow, scale, period) for flow in self._flows])
        )
        return found

    def _summand(self, flow: FlowLoad, scale: float) -> Summand:
        own = scale * (self._bin_seconds / flow.bin_seconds)
        part: Summand = flow.derived.get((self.view, own), partial(Summand, flow, self.view, own))
        return part

    def _spectrum(self, flow: FlowLoad, scale: float, period: float) -> Floats:
        key = self.view, scale * (self._bin_seconds / flow.bin_seconds), period
        logs: Floats = flow.derived.get(key, lambda: self._summand(flow, scale).log_spectrum(period))
        return logs


class SumMarginals(Marginals):
    """At each scale, the distribution of ``counts[i]`` copies of each flow, about the given means.

    Where the arithmetic has to approximate, a sum in the cautious view errs towards overflow.
    """

    def __init__(self, flows: FlowSet, counts: Floats, scales: Floats, means: Floats) -> None:
        self._flows, self._counts, self._scales, self._means = flows, counts, scales, means
        extents = flows.extents(scales)
        self._dips, self._peaks = extents[1], extents[2]
        self._variances, self._all_dips, self._all_peaks = counts @ extents

    def variances(self) -> Floats:
        variances: Floats = self._variances
        return variances

    def dips(self) -> Floats:
        """Independent flows do not all pause at once: their dips add as squares."""
        dips: Floats = np.sqrt(self._counts @ self._dips**2)
        return dips

    def log_survival(self, levels: Floats) -> Floats:
        return self._logs(levels, excess=False)

    def log_excess(self, levels: Floats) -> Floats:
        return self._logs(levels, excess=True)

    def _logs(self, levels: Floats, excess: bool) -> Floats:
        fall = np.minimum(self._all_dips, self._bernstein(self._dips.max(axis=0)))
        rise = np.minimum(self._all_peaks, self._bernstein(self._peaks.max(axis=0)))
        rows = (levels - self._means).reshape(-1, len(self._means))
        return np.log([self._read(row, fall, rise, excess) for row in rows]).reshape(levels.shape)

    def _bernstein(self, reach: Floats) -> Floats:
        """A deviation that the sum all but never makes, when no flow deviates by more than ``reach``."""
        third = _NEGLIGIBLE_LOG * reach / 3
        deviation: Floats = third + np.sqrt(third**2 + 2 * _NEGLIGIBLE_LOG * self._variances)
        return deviation

    def _read(self, above: Floats, fall: Floats, rise: Floats, excess: bool) -> Floats:
        """The survival or the mean excess, at levels so far ``above`` the means."""
        found = np.maximum(-above, RESOLUTION * self._means) if excess else (above < rise).astype(float)
        inside = np.flatnonzero((above > -fall) & (above < rise))
        if self._flows.view == "cautious" and not excess:
            above = above - _BLUR_ALLOWANCE * (above + fall)
        if len(inside):
            # Periods are powers of two times a length of the first flow's, so spectra are used again.
            unit = np.where(self._dips[0] > 0, self._dips[0], self._means)[inside]
            needed = 1.25 * (np.maximum(above, np.sqrt(self._variances)) + fall)[inside]
            periods = unit * 2.0 ** np.ceil(np.log2(needed / unit))
            wanted = zip(self._scales[inside].tolist(), periods.tolist(), strict=True)
            series = _Series(_summed([self._flows.spectra(*each) for each in wanted], self._counts))
            levels = above[inside] / periods
            found[inside] = series.excess(levels) * periods if excess else series.survival(levels)
        return found if excess else np.clip(found, RESOLUTION, 1)


class _Spectra:
    """The log spectra of some flows, up to the harmonic by which the sum of one of each has died out."""

    def __init__(self, spectra: list[Floats]) -> None:
        stack = np.stack(spectra).transpose(0, 2, 1)
        self.decay = -np.maximum.accumulate(stack[..., 0].sum(axis=0)[::-1])[::-1]
        """From each column on, the least that the log modulus of that sum has fallen."""
        self.rows = stack[:, : self.decay.searchsorted(_NEGLIGIBLE_LOG)].reshape(len(stack), -1).copy()
        """A row for each flow, in which real and imaginary parts take turns."""
        self.nbytes = self.rows.nbytes + self.decay.nbytes


def _summed(spectra: list[_Spectra], counts: Floats) -> Floats:
    """The log spectra of sums: real and imaginary parts, by sum and column. Many flows need few columns."""
    negligible = _NEGLIGIBLE_LOG / counts.min()
    widths = [2 * each.decay.searchsorted(negligible) for each in spectra]
    logs = np.full((len(spectra), max(widths)), -2 * _NEGLIGIBLE_LOG)
    for row, each, width in zip(logs, spectra, widths, strict=True):
        np.matmul(counts, each.rows[:, :width], row[:width])
    return logs.reshape(len(spectra), -1, 2).transpose(2, 0, 1)


class _Series:
    """The Fourier series of some sums, from their log spectra. Amounts are in periods."""

    def __init__(self, logs: Floats) -> None:
        self._variances, self._means = logs[:, :, 0]
        log_moduli, phases = logs[:, :, 1:]
        squares = HARMONICS[: phases.shape[1]] ** 2
        # A spectrum that has not died out by the last harmonic would ring. The least Gaussian blur
        # that makes it do so is added to the sum as a whole.
        self._blur = ((log_moduli[:, _EDGE:] + _NEGLIGIBLE_LOG) / squares[_EDGE:]).max(axis=1, initial=0)
        log_moduli = log_moduli - np.outer(self._blur, squares)
        alive = log_moduli > -_NEGLIGIBLE_LOG
        self._rows, columns = np.nonzero(alive)
        self._harmonics, self._moduli, self._phases = columns + 1.0, np.exp(log_moduli[alive]), phases[alive]

    def survival(self, levels: Floats) -> Floats:
        """P(S > level)."""
        survival: Floats = 0.5 + self._means - levels + self._sum(np.sin(self._angles(levels)), 1)
        return survival

    def excess(self, levels: Floats) -> Floats:
        """E[(S − level)⁺], with what the caps took from the summands put back."""
        gaps = self._means - levels
        squares = gaps**2 + self._variances + self._blur / (2 * np.pi**2)
        capped = (gaps + squares + 1 / 6 - self._sum(np.cos(self._angles(levels)), 2)) / 2
        excess: Floats = np.maximum(capped - self._means, RESOLUTION)
        return excess

    def _angles(self, levels: Floats) -> Floats:
        angles: Floats = self._phases - levels[self._rows] * (2 * np.pi * self._harmonics)
        return angles

    def _sum(self, waves: Floats, power: int) -> Floats:
        terms = waves * self._moduli / (np.pi * self._harmonics) ** power
        return np.asarray(np.bincount(self._rows, terms, len(self._means)), dtype=np.float64)
