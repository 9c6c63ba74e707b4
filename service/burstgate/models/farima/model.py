"""The ``farima`` kind."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, field_validator, model_validator

from burstgate.errors import LimitExceededError, UnsuitableTraceError
from burstgate.models.base import Fitted, Parameters, ScaledModel, Std
from burstgate.models.degenerate import degenerate_trace
from burstgate.models.depth import choose_depth
from burstgate.models.farima.fitting import MOST_D, estimate
from burstgate.models.farima.process import Process, check_stationary
from burstgate.numeric.arrays import Floats
from burstgate.queueing.gaussian import gaussian_load
from burstgate.queueing.load import FlowLoad
from burstgate.schemas.options import MOST_ARMA_ORDER, FitOptions, SynthesisOptions
from burstgate.traffic import Trace
from burstgate.traffic.analysis.sample import Sample
from burstgate.warnings import BurstgateWarning

MOST_BINS = 2**24
"""Exact synthesis holds the whole trace in memory."""

_DEFAULT_STDS_TO_THE_MEAN = 5
_NEGATIVES_WITHIN_STDS = 4
_CHUNK_BINS = 2**18
_DEFAULTS = SynthesisOptions()

Coefficients = Annotated[
    tuple[Annotated[float, Field(ge=-100, le=100)], ...], Field(max_length=MOST_ARMA_ORDER)
]


class _Differencing(Parameters):
    d: float = Field(ge=-MOST_D, le=MOST_D)


class Farima(ScaledModel):
    """Gaussian traffic: long memory from ``hurst`` (or d = H − ½), short memory from ``ar`` and ``ma``.

    >>> Farima.model_validate({"bin_seconds": 1, "mean": 100, "d": 0.25, "ar": [0.5]}).parameters()
    {'mean': 100.0, 'scales': 15, 'hurst': 0.75, 'ar': [0.5], 'ma': []}
    """

    kind: ClassVar[str] = "farima"
    fit_options: ClassVar[frozenset[str]] = frozenset({"scales", "ar_order", "ma_order"})

    std: Std | None = Field(default=None, description="Of one bin, in bytes; by default a fifth of the mean.")
    hurst: float = Field(ge=0.01, le=0.99, description="The Hurst parameter H.")
    ar: Coefficients = ()
    ma: Coefficients = ()

    @model_validator(mode="before")
    @classmethod
    def _from_d(cls, given: Any) -> Any:
        if not isinstance(given, dict) or "d" not in given:
            return given
        if "hurst" in given:
            raise ValueError("give either hurst or d, which is hurst - 0.5")
        rest = dict(given)
        return {"hurst": 0.5 + _Differencing.model_validate({"d": rest.pop("d")}).d, **rest}

    @field_validator("ar")
    @classmethod
    def _check_ar(cls, ar: tuple[float, ...]) -> tuple[float, ...]:
        check_stationary(ar)
        return ar

    @property
    def reach(self) -> None:
        return None

    @property
    def _deviation(self) -> float:
        return self.mean / _DEFAULT_STDS_TO_THE_MEAN if self.std is None else self.std

    def _process(self) -> Process:
        return Process(self.hurst - 0.5, self.ar, self.ma)

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        """The trace's mean and deviation, and the spectrum that makes its periodogram most likely."""
        depth, warnings = choose_depth(len(trace), options.scales)
        warnings += degenerate_trace(trace.bytes)
        known = {"bin_seconds": trace.bin_seconds, "mean": float(trace.bytes.mean()), "scales": depth}
        try:
            sample = Sample(trace.bytes, least_bins=1)
        except UnsuitableTraceError:
            return Fitted(cls.model_validate(known | {"std": 0, "hurst": 0.5}), tuple(warnings))
        found = estimate(sample.periodogram, options.ar_order, options.ma_order)
        model = cls.model_validate(known | {"std": sample.std, "d": found.d, "ar": found.ar, "ma": found.ma})
        if abs(found.d) >= MOST_D:
            detail = f"H is held at {model.hurst:.2f}: FARIMA cannot describe the trace's trend or cycle."
            warnings.append(BurstgateWarning("hurst_at_limit", detail))
        return Fitted(model, (*warnings, *model._negatives()))

    def _negatives(self) -> list[BurstgateWarning]:
        if self.mean >= _NEGATIVES_WITHIN_STDS * self._deviation:
            return []
        detail = (
            f"With a deviation of {self._deviation / self.mean:.2g} times the mean, some Gaussian bins are "
            "negative, and are kept so that the mean holds. For bursty traffic, prefer the kind measured."
        )
        return [BurstgateWarning("negative_values", detail)]

    def _make_load(self) -> FlowLoad:
        process, variance = self._process(), self._deviation**2
        return gaussian_load(
            self.bin_seconds, self.mean, lambda bins: variance * process.variance(bins), self.scales
        )

    def check_synthesis(self, length: int, options: SynthesisOptions = _DEFAULTS) -> list[BurstgateWarning]:
        if length > MOST_BINS:
            raise LimitExceededError(
                f"A farima trace has at most {MOST_BINS} (2^24) bins, not {length}: ask for fewer.",
                limit=MOST_BINS,
            )
        return super().check_synthesis(length, options) + self._negatives()

    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        series = self._process().draw(length, np.random.Generator(np.random.SFC64(seed)))
        for first in range(0, length, _CHUNK_BINS):
            yield self.mean + self._deviation * series[first : first + _CHUNK_BINS]
