"""The measured model's parameters, fit and synthesis."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from burstgate.models.base import Fitted, ScaledModel, Scales
from burstgate.models.degenerate import degenerate_trace
from burstgate.models.depth import LEAST_BINS, choose_depth
from burstgate.models.measured import drift
from burstgate.models.measured.detail import MOST_BINS, DetailedCounters
from burstgate.models.measured.splits import Level, Splitter, fit_levels
from burstgate.models.measured.windows import running_sums, window_quantiles
from burstgate.models.tree import share_out, tree_chunks
from burstgate.numeric.arrays import Floats
from burstgate.queueing import empirical
from burstgate.queueing.load import FlowLoad
from burstgate.schemas.options import MOST_SCALES, FitOptions, SynthesisOptions
from burstgate.traffic import Trace

_PRECISION = 1e5

Ratios = Annotated[list[Annotated[float, Field(ge=0, le=1e13)]], Field(max_length=256)]


class Measured(ScaledModel):
    """The distribution of the trace's own window sums, at four scales to an octave."""

    kind: ClassVar[str] = "measured"

    scales: Scales  # No default: the tables have a depth of their own.
    bins: int = Field(
        ge=LEAST_BINS, le=MOST_BINS, description="The sample's length, which sets the tables' shape."
    )
    quantiles: list[Ratios] = Field(
        max_length=256, description="A row per scale: quantiles of the window sums, in units of their mean."
    )
    drifts: list[Annotated[float, Field(ge=0, le=100)]] = Field(
        max_length=MOST_SCALES + 1,
        description="At 2^0 to 2^scales bins: how much the busy level differs between the trace's quarters.",
    )
    splits: list[Level] = Field(max_length=MOST_SCALES, description="The cascade's levels, finest first.")

    @model_validator(mode="after")
    def _whole_tables(self) -> Self:
        rows, columns = len(empirical.sample_scales(self.bins)), len(empirical.sample_log_odds(self.bins))
        if len(self.quantiles) != rows or any(len(row) != columns for row in self.quantiles):
            raise ValueError(f"for {self.bins} bins, quantiles must have {rows} rows of {columns}")
        if any(row != sorted(row) or not row[0] <= 1 <= row[-1] for row in self.quantiles):
            raise ValueError("each row of quantiles must rise, from 1 or less to 1 or more")
        if len(self.splits) != self.scales or self.bins >> self.scales == 0:
            raise ValueError("splits needs one level per scale, and 2^scales cannot exceed bins")
        if len(self.drifts) != self.scales + 1:
            raise ValueError("drifts needs one entry more than scales")
        return self

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        depth, warnings = choose_depth(len(trace), options.scales)
        running = running_sums(trace.bytes)
        model = cls(
            bin_seconds=trace.bin_seconds,
            mean=float(trace.bytes.mean()),
            scales=depth,
            bins=len(trace),
            quantiles=_rounded(window_quantiles(trace.bytes)),
            drifts=np.round(drift.measure(running, depth), 4).tolist(),
            splits=fit_levels(running, depth),
        )
        return Fitted(model, (*warnings, *degenerate_trace(trace.bytes)))

    @classmethod
    def fit_with_detail(cls, trace: Trace, detail: Trace, options: FitOptions) -> Fitted:
        both = DetailedCounters(trace, detail)
        depth, warnings = choose_depth(both.bins, options.scales)
        depth = min(depth, MOST_SCALES)
        model = cls(
            bin_seconds=detail.bin_seconds,
            mean=both.mean,
            scales=depth,
            bins=both.bins,
            fitted_bins=both.bins,
            quantiles=_rounded(both.quantiles()),
            drifts=np.round(both.drifts(depth), 4).tolist(),
            splits=both.splits(depth),
        )
        return Fitted(model, (*warnings, *both.warnings()))

    def _make_load(self) -> FlowLoad:
        rates = empirical.extended(np.array(self.quantiles), self.bins)
        widened = drift.widen(rates, empirical.sample_scales(self.bins), np.array(self.drifts))
        return FlowLoad(
            bin_seconds=self.bin_seconds,
            mean=self.mean,
            depth=self.depth,
            law=empirical.tabulated(rates, self.mean, self.bins),
            cautious_law=empirical.tabulated(widened, self.mean, self.bins),
            sampled_bins=self.bins,
        )

    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        dyadic = 2.0 ** np.arange(self.depth + 1)
        rows = np.searchsorted(empirical.sample_scales(self.bins), dyadic)
        sums = np.array(self.quantiles)[rows] * (self.mean * dyadic[:, None])
        splitters = [
            Splitter(level, self.mean * 2 * scale, largest)
            for level, scale, largest in zip(self.splits, dyadic, sums[:, -1], strict=False)
        ]
        below = 1 / (1 + np.exp(-empirical.sample_log_odds(self.bins)))
        below[0], below[-1] = 0, 1
        root_sums = sums[-1] * (self.mean * dyadic[-1] / np.trapezoid(sums[-1], below))
        return tree_chunks(
            length,
            seed,
            self.depth,
            roots=lambda count, rng: np.interp(rng.random(count), below, root_sums),
            split=lambda level, parents, rng: share_out(parents, splitters[level].left_shares(parents, rng)),
        )


def _rounded(quantiles: Floats) -> list[list[float]]:
    """Rounded up, so that a peak which the trace often reaches is not understated."""
    rows: list[list[float]] = np.abs(np.ceil(quantiles * _PRECISION - 1e-6) / _PRECISION).tolist()
    return rows
