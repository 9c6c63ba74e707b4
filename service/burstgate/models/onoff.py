"""A superposition of sources that alternate between sending and silence.

See Dobrescu and Ionescu, "Large Scale Networks", sections 3.3.2 and 3.3.3.
"""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from burstgate.models.base import Fitted, Mean
from burstgate.models.sources.lasting import Lasting
from burstgate.models.sources.laws import Law, SourceHurst, pareto_for_hurst
from burstgate.models.sources.model import SourceModel
from burstgate.models.sources.moments import fit_bursts
from burstgate.models.sources.runs import Runs
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import FitOptions
from burstgate.traffic import Trace

_MOST_SOURCES = 100_000
_DEFAULT_SIGMA = 1.5
_FITTED_DUTY = 0.002
_CYCLES_A_ROUND = 2**17


class OnOff(SourceModel):
    """Independent ON/OFF sources, stationary from the first bin.

    >>> OnOff(bin_seconds=0.01, mean=1000, hurst=0.8, sources=10, duty=0.25).peak_bytes_per_bin
    4000.0
    """

    kind: ClassVar[str] = "onoff"
    event_name: ClassVar[str] = "bursts"

    mean: Mean
    periods: Literal["pareto", "lognormal"] = "pareto"
    hurst: SourceHurst | None = None
    sigma: float | None = Field(None, ge=0, le=2.5, description="The deviation of a log-normal period's log.")
    sources: int = Field(32, ge=1, le=_MOST_SOURCES)
    duty: float = Field(0.1, ge=1e-6, le=0.999, description="The share of time that a source is ON.")
    on_bins: float = Field(1.0, ge=1e-3, le=1e9, description="The mean ON period, in bins.")
    steady: float = Field(0.0, ge=0, le=1, description="The share of the mean that flows at a constant rate.")

    def _check_parameters(self) -> None:
        if self.periods == "pareto" and (self.hurst is None or self.sigma is not None):
            raise ValueError("Pareto periods take hurst, and no sigma")
        if self.periods == "lognormal" and self.hurst is not None:
            raise ValueError("log-normal periods have no Hurst parameter: give sigma instead")

    @property
    def bytes_per_bin(self) -> float:
        return self.mean

    @property
    def peak_bytes_per_bin(self) -> float:
        return self.mean * (self.steady + (1 - self.steady) / self.duty)

    @property
    def events_per_bin(self) -> float:
        return self.sources * self.duty / self.on_bins

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        """Many sources that are seldom ON start bursts as a Poisson process, whose moments are known."""
        bursts = fit_bursts(trace.bytes, options.scales, _MOST_SOURCES * _FITTED_DUTY)
        sources = max(1, round(bursts.active / _FITTED_DUTY))
        model = cls(
            bin_seconds=trace.bin_seconds,
            mean=float(trace.bytes.mean()),
            hurst=bursts.hurst,
            sources=sources,
            duty=bursts.active / sources,
            on_bins=bursts.duration,
            steady=bursts.steady,
            scales=bursts.scales,
        )
        return Fitted(model, bursts.warnings)

    def _law(self, mean: float) -> Law:
        if self.hurst is not None:
            return pareto_for_hurst(mean, self.hurst)
        return Law(law="lognormal", mean=mean, shape=_DEFAULT_SIGMA if self.sigma is None else self.sigma)

    def _lasting(self, bins: float) -> Lasting:
        share = self._law(self.on_bins).outlasts(bins)
        return Lasting.of_bursts(self.sources * self.duty, share, self.steady, self.sources)

    def _stretches(self, lengths: Iterator[int], rng: np.random.Generator) -> Iterator[Floats]:
        on, off = self._law(self.on_bins), self._law(self.on_bins * (1 / self.duty - 1))
        runs, sending = Runs(), rng.binomial(self.sources, self.duty)
        ends = on.draw_residual(sending, rng)
        runs.add(np.zeros(sending), ends)
        next_starts = np.concatenate(
            [ends + off.draw(sending, rng), off.draw_residual(self.sources - sending, rng)]
        )
        rate = self.mean * (1 - self.steady) / (self.sources * self.duty)
        for bins in lengths:
            _advance(next_starts, bins, on, off, runs, rng)
            yield self.mean * self.steady + rate * runs.take(bins)
            next_starts -= bins


def _advance(next_starts: Floats, bins: int, on: Law, off: Law, runs: Runs, rng: np.random.Generator) -> None:
    """Add every burst that starts within ``bins``, and move each source to its first start after that."""
    wanted = int(bins / (on.mean + off.mean) / 4) + 2
    while len(behind := np.flatnonzero(next_starts < bins)):
        shape = len(behind), max(1, min(wanted, _CYCLES_A_ROUND // len(behind)))
        bursts = on.draw(shape, rng)
        starts = np.cumsum(np.column_stack([next_starts[behind], bursts + off.draw(shape, rng)]), axis=1)
        inside = starts[:, :-1] < bins
        begun = starts[:, :-1][inside]
        runs.add(begun, begun + bursts[inside])
        next_starts[behind] = starts[np.arange(len(behind)), inside.sum(axis=1)]
        wanted += wanted // 8 + 1
