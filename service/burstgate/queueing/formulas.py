"""The queue formulas. Each gives P(Q > b) for a capacity in bytes per bin that exceeds the mean.

MSQ, CDTSQ and CTSQ are from Ribeiro, Riedi, Crouse and Baraniuk, *Multiscale Queuing Analysis of
Long-Range-Dependent Network Traffic*.
"""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Floats
from burstgate.queueing.load import Load, View
from burstgate.queueing.marginals import TABLE_STEP, dyadic_scales, whole_scales
from burstgate.schemas.vocabulary import METHODS, Method

Amount = float | Floats
"""One value, or a column of them."""

SAFE_SCALES_PER_OCTAVE = 4
_CTSQ_SCALES_PER_OCTAVE = 32
_NEARLY_CERTAIN = 1 - 1e-16


class Formula(ABC):
    """A method, prepared for one load: a term for each scale, and a rule that joins the terms."""

    scales: Floats

    @abstractmethod
    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        """The log probability of overflow at each scale, along the last axis."""

    def join(self, terms: Floats) -> Floats:
        """P(Q > b) from the terms' probabilities; unless overridden, the largest of them."""
        largest: Floats = terms.max(axis=-1)
        return largest

    def term_scales(self, capacity: Amount, buffer: Amount) -> Floats:
        """The scale of each term, in bins."""
        return self.scales


class LargestTerm(Formula):
    """CDTSQ and CTSQ: the largest P(K_r > b + c·r) over the given scales r."""

    def __init__(self, load: Load, scales: Floats, view: View = "true") -> None:
        self.scales = scales
        self._marginals = load.marginals(scales, view)

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        return self._marginals.log_survival(buffer + capacity * self.scales)


class MultiscaleQueue(LargestTerm):
    """MSQ: one minus the product over the scales r of P(K_r ≤ b + c·r), summed as logarithms."""

    def join(self, terms: Floats) -> Floats:
        joined: Floats = -np.expm1(np.log1p(terms * -_NEARLY_CERTAIN).sum(axis=-1))
        return joined


class UnionBound(Formula):
    """``safe``: a bound that leaves out no scale, on marginals that allow for drift.

    If the queue overflows over r bins, with r_{k-1} < r ≤ r_k, then the last r_k bins hold more than
    b + c·r and whatever came in the other r_k − r bins. That is least for r = r_{k-1} + 1, so

        P(Q > b) ≤ Σ_k P(K_{r_k} > b + c·(r_{k-1} + 1) + the least that r_k − r_{k-1} − 1 bins carry).

    Each term is raised by the most that interpolating in a table of quantiles can understate it.
    """

    def __init__(self, load: Load) -> None:
        self.scales = whole_scales(load.horizon, SAFE_SCALES_PER_OCTAVE)
        self._served = np.append(0, self.scales[:-1]) + 1
        rest = self.scales - self._served
        self._least = np.maximum(load.mean * rest - load.marginals(np.maximum(rest, 1)).dips(), 0)
        self._marginals = load.marginals(self.scales, "cautious")

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        return self._marginals.log_survival(buffer + capacity * self._served + self._least) + TABLE_STEP

    def join(self, terms: Floats) -> Floats:
        total: Floats = terms.sum(axis=-1)
        return total


class Norros(Formula):
    """The Weibull tail exp(−(c − m)^2H · b^(2−2H) / (2·σ²·κ²)), with κ = H^H · (1 − H)^(1−H).

    From Norros, as given by Dobrescu and Ionescu, *Large Scale Networks*, chapter 3. σ² and H are
    those of the straight line through the load's variance-time plot.
    """

    def __init__(self, load: Load) -> None:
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

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        spare, room = np.atleast_1d(capacity - self._mean), np.maximum(buffer, self._least_buffer)
        logs: Floats = -(spare ** (2 * self._hurst)) * room ** (2 - 2 * self._hurst) / self._divisor
        return logs

    def term_scales(self, capacity: Amount, buffer: Amount) -> Floats:
        likeliest = buffer * self._hurst / ((capacity - self._mean) * (1 - self._hurst))
        return np.atleast_1d(np.maximum(likeliest, 1))


@lru_cache(maxsize=512)
def formula(load: Load, method: Method) -> Formula:
    """A method, prepared for a load."""
    match method:
        case "msq":
            return MultiscaleQueue(load, dyadic_scales(load.depth))
        case "msq-fan":
            return MultiscaleQueue(load, dyadic_scales(load.depth), "fan")
        case "cdtsq":
            return LargestTerm(load, dyadic_scales(load.depth))
        case "ctsq":
            return LargestTerm(load, whole_scales(2.0**load.depth, _CTSQ_SCALES_PER_OCTAVE))
        case "norros":
            return Norros(load)
        case "safe":
            return UnionBound(load)
    raise InvalidRequestError(f"There is no method {method!r:.60}: choose one of {', '.join(METHODS)}.")
