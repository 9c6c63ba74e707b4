"""Fractional Gaussian noise: the Gaussian traffic that is exactly self-similar."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from burstgate.errors import LimitExceededError, UnsuitableTraceError
from burstgate.models.base import Fitted, Hurst, Mean, Parameters, ScaledModel, Std
from burstgate.models.depth import choose_depth
from burstgate.models.noise.algorithms import DEFAULT_ALGORITHM, GENERATORS
from burstgate.numeric.arrays import Floats
from burstgate.queueing.gaussian import gaussian_load
from burstgate.queueing.load import FlowLoad
from burstgate.schemas.options import FitOptions, SynthesisOptions
from burstgate.traffic import Trace
from burstgate.traffic.analysis import theory, whittle
from burstgate.traffic.analysis.sample import NEGLIGIBLE, Sample
from burstgate.warnings import BurstgateWarning

_DEFAULTS = SynthesisOptions()
_FITTED_HURST = (0.01, 0.99)
_LEAST_BLOCKS = 8
_NEGATIVE_BINS_NOTED = 0.01
_NEGATIVE_SHARE_NOTED = 0.01


class _NorrosForm(Parameters):
    """Norros's arrivals m·t + √(a·m)·Z(t), with t in bins."""

    m: Mean
    a: float = Field(ge=0, description="The variance of one bin over its mean, in bytes.")


class Fgn(ScaledModel):
    """Gaussian traffic whose sum over r bins has the variance std²·r^2H.

    Norros's ``m``, ``a`` and ``H`` may stand for ``mean``, ``std`` and ``hurst``.

    >>> Fgn.model_validate({"m": 100, "a": 4, "H": 0.8, "bin_seconds": 0.01}).parameters()
    {'mean': 100.0, 'scales': 15, 'std': 20.0, 'hurst': 0.8}
    """

    kind: ClassVar[str] = "fgn"
    synthesis_options: ClassVar[frozenset[str]] = frozenset({"algorithm", "cumulative"})

    std: Std
    hurst: Hurst

    @model_validator(mode="before")
    @classmethod
    def _from_norros(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        rest = dict(given)
        if "H" in rest and "hurst" not in rest:
            rest["hurst"] = rest.pop("H")
        norros = {name: rest.pop(name) for name in ("m", "a") if name in rest}
        if not norros:
            return rest
        if rest.keys() & {"mean", "std"}:
            raise ValueError("give either mean and std, or Norros's m and a")
        form = _NorrosForm.model_validate(norros)
        return rest | {"mean": form.m, "std": math.sqrt(form.a * form.m)}

    @property
    def reach(self) -> None:
        return None

    @property
    def negative_share(self) -> float:
        """The probability that a bin is negative."""
        return float(special.ndtr(-self.mean / self.std)) if self.std else 0.0

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        """The trace's mean and deviation, and the H that gives its variance at longer scales."""
        depth, warnings = choose_depth(len(trace), options.scales)
        try:
            sample = Sample(trace.bytes, least_bins=1)
        except UnsuitableTraceError:
            std, hurst = 0.0, 0.5
            warnings.append(
                BurstgateWarning("constant_trace", "The trace is constant, so H has no meaning: it is 0.5.")
            )
        else:
            std, hurst = sample.std, _fit_hurst(sample, depth, warnings)
        mean = float(trace.bytes.mean())
        model = cls(bin_seconds=trace.bin_seconds, mean=mean, std=std, hurst=hurst, scales=depth)
        if model.negative_share > _NEGATIVE_SHARE_NOTED:
            detail = (
                f"A Gaussian with this mean and deviation is negative in {model.negative_share:.0%} of bins, "
                "and is likely to understate the bursts: compare with the measured kind in a backtest."
            )
            warnings.append(BurstgateWarning("not_gaussian", detail))
        return Fitted(model, tuple(warnings))

    def _make_load(self) -> FlowLoad:
        return gaussian_load(self.bin_seconds, self.mean, self._variance, self.scales)

    def _variance(self, bins: Floats) -> Floats:
        return np.asarray(self.std**2 * bins ** (2 * self.hurst))

    def check_synthesis(self, length: int, options: SynthesisOptions = _DEFAULTS) -> list[BurstgateWarning]:
        warnings = super().check_synthesis(length, options)
        name = options.algorithm or DEFAULT_ALGORITHM
        most = GENERATORS[name].most_bins
        if length > most:
            raise LimitExceededError(
                f"The {name} algorithm draws at most {most} bins, not {length}: use {DEFAULT_ALGORITHM}.",
                limit=most,
            )
        if not GENERATORS[name].exact:
            detail = f"The {name} algorithm only approximates fGn; {DEFAULT_ALGORITHM} is exact."
            warnings.append(BurstgateWarning("approximate_algorithm", detail))
        if length * self.negative_share > _NEGATIVE_BINS_NOTED:
            detail = (
                f"About {100 * self.negative_share:.2g} % of the bins will be negative, as Gaussian traffic "
                "can be. They are kept, since clipping would raise the mean; mwm is never negative."
            )
            warnings.append(BurstgateWarning("negative_values", detail))
        return warnings

    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        generator, total = GENERATORS[options.algorithm or DEFAULT_ALGORITHM], 0.0
        for chunk in generator.draw(self.hurst, length, np.random.Generator(np.random.SFC64(seed))):
            chunk *= self.std
            chunk += self.mean
            if options.cumulative:
                chunk[0] += total
                total = np.cumsum(chunk, out=chunk)[-1]
            yield chunk


def _fit_hurst(sample: Sample, depth: int, warnings: list[BurstgateWarning]) -> float:
    """Whittle's estimate if the variances bear it out. If not, the H nearest to them: they fill the queue."""
    blocks = np.array([len(sums) for sums in sample.levels[: depth + 1] if len(sums) >= _LEAST_BLOCKS], float)
    levels = np.arange(len(blocks))
    growth = np.log2(np.maximum(sample.variances[levels] / sample.variances[0], NEGLIGIBLE))
    try:
        hurst = whittle(sample).value or 0.5
    except UnsuitableTraceError:
        hurst = _FITTED_HURST[0]
    shown = theory.sample_variance_share(hurst, blocks)
    misfit = growth - 2 * hurst * levels - np.log2(shown / shown[0])
    if np.any(np.abs(misfit) > 0.25 + 10 / np.sqrt(blocks)):
        hurst = float(levels @ growth / (2 * levels @ levels))
        detail = "The trace is not self-similar: H is the best compromise over its time scales."
        warnings.append(BurstgateWarning("not_self_similar", detail))
    bounded = min(max(hurst, _FITTED_HURST[0]), _FITTED_HURST[1])
    if bounded != hurst:
        detail = f"H is held at {bounded}: the trace has a trend or a cycle that fGn cannot describe."
        warnings.append(BurstgateWarning("hurst_at_limit", detail))
    return bounded
