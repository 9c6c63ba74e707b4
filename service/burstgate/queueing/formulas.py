"""The queue formulas. Each gives P(Q > b), or the loss, for a capacity in bytes per bin above the mean.

MSQ, CDTSQ and CTSQ are from Ribeiro, Riedi, Crouse and Baraniuk, *Multiscale Queuing Analysis of
Long-Range-Dependent Network Traffic*.
"""

import numpy as np
from scipy.special import erfcx

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Floats
from burstgate.queueing.base import Amount, Formula, Terms
from burstgate.queueing.load import Load, View
from burstgate.queueing.marginals import dyadic_scales, whole_scales
from burstgate.queueing.periodic import WithBursts
from burstgate.queueing.safe import SafeLoss, UnionBound, WithAllowances
from burstgate.schemas.vocabulary import METHODS, Method
from burstgate.units import Measure

MOST_LOSS_WEIGHT = 3
"""``python -m benchmarks wire`` cross-validates it."""
_CTSQ_SCALES_PER_OCTAVE = 32
_NEARLY_CERTAIN = 1 - 1e-16


class LargestTerm(Formula):
    """CDTSQ and CTSQ: the largest P(K_r > b + c·r) over the given scales r."""

    def __init__(self, load: Load, scales: Floats, measure: Measure, view: View = "true") -> None:
        self.scales = scales
        self._terms = Terms(load, scales, view, measure)

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        return self._terms.logs(buffer + capacity * self.scales)


class MultiscaleQueue(LargestTerm):
    """MSQ: one minus the product over the scales r of P(K_r ≤ b + c·r), summed as logarithms."""

    def join(self, terms: Floats) -> Floats:
        joined: Floats = -np.expm1(np.log1p(terms * -_NEARLY_CERTAIN).sum(axis=-1))
        return joined


class MultiscaleLoss(LargestTerm):
    """MSQ for loss: the largest term, with those of longer scales given more weight.

    Each bare term is a lower limit of the loss. It is exact for one bin without a buffer, and too low where
    a burst is seen whole by only a few of the windows that pass over it. A sum would count bursts twice.
    """

    def __init__(self, load: Load, view: View, most_weight: float = MOST_LOSS_WEIGHT) -> None:
        super().__init__(load, dyadic_scales(load.depth), "loss", view)
        self._log_weights = np.log(np.minimum(np.sqrt(self.scales), most_weight))

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        return super().log_terms(capacity, buffer) + self._log_weights


class Norros(Formula):
    """The Weibull tail exp(−(c − m)^2H · b^(2−2H) / (2·σ²·κ²)), with κ = H^H · (1 − H)^(1−H).

    From Norros, as given by Dobrescu and Ionescu, *Large Scale Networks*, chapter 3. σ² and H are
    those of the straight line through the load's variance-time plot. For loss the tail is multiplied
    by the share that a link without a buffer loses of Gaussian bins, over its own exponential factor.
    """

    def __init__(self, load: Load, measure: Measure) -> None:
        self.scales = dyadic_scales(load.depth)
        self._mean = load.mean
        variances = load.marginals(self.scales).variances()
        varying = variances > (1e-9 * load.mean * self.scales) ** 2
        log_scales, log_variances = np.log(self.scales[varying]), np.log(variances[varying])
        slope = np.polyfit(log_scales, log_variances, 1)[0] if len(log_scales) > 1 else 1.0
        self._hurst = hurst = float(np.clip(slope / 2, 0.001, 0.999))
        variance = np.exp(np.mean(log_variances - 2 * hurst * log_scales)) if varying.any() else 1e-150
        self._divisor = 2 * variance * (hurst**hurst * (1 - hurst) ** (1 - hurst)) ** 2
        self._least_buffer = 0.0 if varying.any() else 1.0
        self._std = float(np.sqrt(variance)) if measure == "loss" else None

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        spare, room = np.atleast_1d(capacity - self._mean), np.maximum(buffer, self._least_buffer)
        logs: Floats = -(spare ** (2 * self._hurst)) * room ** (2 - 2 * self._hurst) / self._divisor
        if self._std:
            score = np.minimum(spare / self._std, 1e4) / np.sqrt(2)
            excess = self._std * (1 / np.sqrt(np.pi) - score * erfcx(score)) / np.sqrt(2)
            logs = logs + np.log(np.minimum(excess / (self._mean or 1.0), 1))
        return logs

    def term_scales(self, capacity: Amount, buffer: Amount) -> Floats:
        likeliest = buffer * self._hurst / ((capacity - self._mean) * (1 - self._hurst))
        return np.atleast_1d(np.maximum(likeliest, 1))


def formula(load: Load, method: Method, measure: Measure = "overflow") -> Formula:
    """A method, prepared for a load."""
    prepared: Formula | None = load.derived.peek((method, measure))
    if prepared is None:
        if measure not in ("overflow", "loss"):
            raise InvalidRequestError(f"There is no measure {measure!r:.60}: choose overflow or loss.")
        prepared = _for_even_bins(load, method, measure)
        if load.bursts:
            view: View = "cautious" if method == "safe" else "true"
            prepared = WithBursts(prepared, load, load.bursts, measure, view)
        if method == "safe":
            prepared = WithAllowances(prepared, load, measure)
        load.derived.put((method, measure), prepared)
    return prepared


def is_prepared(load: Load, method: Method, measure: Measure) -> bool:
    """Whether ``formula`` has its tables at hand."""
    return load.derived.peek((method, measure)) is not None


def _for_even_bins(load: Load, method: Method, measure: Measure) -> Formula:
    match method:
        case "msq" | "msq-fan" if measure == "loss":
            return MultiscaleLoss(load, "fan" if method == "msq-fan" else "true")
        case "msq":
            return MultiscaleQueue(load, dyadic_scales(load.depth), measure)
        case "msq-fan":
            return MultiscaleQueue(load, dyadic_scales(load.depth), measure, "fan")
        case "cdtsq":
            return LargestTerm(load, dyadic_scales(load.depth), measure)
        case "ctsq":
            return LargestTerm(load, whole_scales(2.0**load.depth, _CTSQ_SCALES_PER_OCTAVE), measure)
        case "norros":
            return Norros(load, measure)
        case "safe":
            return SafeLoss(load) if measure == "loss" else UnionBound(load, measure)
    raise InvalidRequestError(f"There is no method {method!r:.60}: choose one of {', '.join(METHODS)}.")
