"""The queue formulas. Each gives P(Q > b), or the loss, for a capacity in bytes per bin above the mean.

MSQ, CDTSQ and CTSQ are from Ribeiro, Riedi, Crouse and Baraniuk, *Multiscale Queuing Analysis of
Long-Range-Dependent Network Traffic*.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy.special import erfcx

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Floats
from burstgate.queueing.bursts import Bursts
from burstgate.queueing.load import Load, View
from burstgate.queueing.marginals import TABLE_STEP, dyadic_scales, whole_scales
from burstgate.schemas.vocabulary import METHODS, Method
from burstgate.units import Measure

Amount = float | Floats
"""One value, or a column of them."""

SAFE_SCALES_PER_OCTAVE = 4
MOST_LOSS_WEIGHT = 3
"""``python -m benchmarks wire`` cross-validates it."""
_MOST_SAFE_LOSS_WEIGHT = 3
_CTSQ_SCALES_PER_OCTAVE = 32
_OCTAVES_WITHIN_PERIOD = 12
_COARSE_SUM, _COARSE_SUM_OF_LOSS = 0.25, 0.15
"""Logs of what ``safe`` adds because the integral over a period is summed at only two scales an octave."""
_MOST_BUNCHED = 0.2
_NEARLY_CERTAIN = 1 - 1e-16


class Formula(ABC):
    """A method, prepared for one load: a term for each scale, and a rule that joins the terms."""

    scales: Floats

    @abstractmethod
    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        """The log of the overflow, or of the loss, at each scale, along the last axis."""

    @property
    def nbytes(self) -> int:
        """About how much memory its tables take."""
        return 12_000 * len(self.scales)

    def join(self, terms: Floats) -> Floats:
        """The answer from its terms; unless overridden, the largest of them."""
        largest: Floats = terms.max(axis=-1)
        return largest

    def term_scales(self, capacity: Amount, buffer: Amount) -> Floats:
        """The scale of each term, in bins."""
        return self.scales


class _Terms:
    """At each scale r: P(K_r > level), or for loss the share of K_r above it, E[(K_r − level)⁺] / E[K_r]."""

    def __init__(self, load: Load, scales: Floats, view: View, measure: Measure) -> None:
        self._marginals = load.marginals(scales, view)
        self._log_means = np.log((load.mean or 1.0) * scales) if measure == "loss" else None

    def logs(self, levels: Floats) -> Floats:
        if self._log_means is None:
            return self._marginals.log_survival(levels)
        return np.minimum(self._marginals.log_excess(levels) - self._log_means, 0)


class LargestTerm(Formula):
    """CDTSQ and CTSQ: the largest P(K_r > b + c·r) over the given scales r."""

    def __init__(self, load: Load, scales: Floats, measure: Measure, view: View = "true") -> None:
        self.scales = scales
        self._terms = _Terms(load, scales, view, measure)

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


class UnionBound(Formula):
    """``safe``: a bound that leaves out no scale, on marginals that allow for drift.

    If the queue overflows over r bins, with r_{k-1} < r ≤ r_k, then the last r_k bins hold more than
    b + c·r and whatever came in the other r_k − r bins. That is least for r = r_{k-1} + 1, so

        P(Q > b) ≤ Σ_k P(K_{r_k} > b + c·(r_{k-1} + 1) + the least that r_k − r_{k-1} − 1 bins carry).

    Each term is raised by the most that interpolating in a table of quantiles can understate it.
    """

    def __init__(self, load: Load, measure: Measure) -> None:
        self.scales = whole_scales(load.horizon, SAFE_SCALES_PER_OCTAVE)
        self._served = np.append(0, self.scales[:-1]) + 1
        rest = self.scales - self._served
        self._least = np.maximum(load.mean * rest - load.marginals(np.maximum(rest, 1)).dips(), 0)
        self._terms = _Terms(load, self.scales, "cautious", measure)

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        return self._terms.logs(buffer + capacity * self._served + self._least) + TABLE_STEP

    def join(self, terms: Floats) -> Floats:
        total: Floats = terms.sum(axis=-1)
        return total


class SafeLoss(UnionBound):
    """``safe`` for loss: the largest of the same terms, each weighted by up to its number of bins.

    At worst one window in r sees a burst of r bins whole. Beyond a few bins, the gap between the scales
    makes up for that, so the weight stops growing. This is close to a bound, but not a strict one.
    """

    def __init__(self, load: Load) -> None:
        super().__init__(load, "loss")
        self._log_weights = np.log(np.minimum(self.scales, _MOST_SAFE_LOSS_WEIGHT))

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        return super().log_terms(capacity, buffer) + self._log_weights

    def join(self, terms: Floats) -> Floats:
        return Formula.join(self, terms)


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


class WithBursts(Formula):
    """Another formula, and the queue that builds up within a period because flows send in bursts.

    By Beneš, P(Q > b) = ∫ d(r) · p_r(b + c·r) dr, where p_r is the density of K_r, and d(r) the rate at
    which the queue drains. For periodic packets d = min(c, (c − m + b / T) / (1 − r / T)) is exact.
    What rises above b also drains at that rate, so the loss has one more factor d / m.

    Where the tail is exponential, p(x) ≤ P(K > x − s) / (e·s) for any s. The smaller of two such bounds
    stands in for the density: one suits a few large bursts, and one many small ones. Bursts of equal size
    have no such tail, and each bound holds only for the whole integral, so that is how ``safe`` chooses.
    """

    def __init__(self, even: Formula, load: Load, bursts: Bursts, measure: Measure, view: View) -> None:
        steps = np.ceil(
            2 * (_OCTAVES_WITHIN_PERIOD + np.log2(bursts.longest_period / bursts.shortest_period))
        )
        self._within = bursts.longest_period * 2.0 ** ((np.arange(-steps, 0) + 0.5) / 2)
        self.scales = np.append(self._within, even.scales)
        self._even, self._bursts, self._mean, self._loss = even, bursts, load.mean, measure == "loss"
        self._marginals, self._cautious = load.marginals(self._within, view), view == "cautious"

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        period, scales = self._bursts.longest_period, self._within
        capacity = np.maximum(capacity, 0)
        drain = np.minimum((capacity - self._mean + buffer / period) / (1 - scales / period), capacity)
        drain = np.maximum(drain, 1e-9 * self._mean)
        levels, reach = buffer + capacity * scales, drain * scales / np.e
        few, many = (
            self._marginals.log_survival(levels - reach / n) + np.log(n * np.log(2) / 2) for n in (1, 5)
        )
        if self._cautious:
            totals = np.exp(few).sum(axis=-1, keepdims=True), np.exp(many).sum(axis=-1, keepdims=True)
            within = np.where(totals[0] < totals[1], few, many) + (
                _COARSE_SUM_OF_LOSS if self._loss else _COARSE_SUM
            )
        else:
            within = np.minimum(few, many)
        if self._loss:
            within = within + np.log(drain / self._mean)
        return _side_by_side(within, self._even.log_terms(capacity, self._left(capacity, buffer)))

    def join(self, terms: Floats) -> Floats:
        count = len(self._within)
        total: Floats = terms[..., :count].sum(axis=-1) + self._even.join(terms[..., count:])
        return total

    def term_scales(self, capacity: Amount, buffer: Amount) -> Floats:
        return _side_by_side(self._within, self._even.term_scales(capacity, self._left(capacity, buffer)))

    def _left(self, capacity: Amount, buffer: Amount) -> Amount:
        return buffer - np.minimum(self._bursts.ripple, capacity * self._bursts.shortest_period)


class WithAllowances(Formula):
    """``safe``: another formula, on a link that is made smaller for what the marginals do not show.

    The swing of the mean and the bursts are independent, so their squares share the spare capacity. That
    costs one bursty flow next to nothing, and many flows of one model the whole swing.

    For loss, the buffer gives up a packet, since one that does not fit is dropped whole. It also gives up
    what the link sends in a bin, since a bin's packets may come together; but not so much that wide bins,
    which get a warning, decide the answer.
    """

    def __init__(self, bare: Formula, load: Load, measure: Measure) -> None:
        self.scales = bare.scales
        self._bare, self._mean, self._swing = bare, load.mean, load.mean_swing
        self._packet = (measure == "loss" and load.packet_bytes) or 0.0
        self._blind_bins = load.blind_seconds / load.bin_seconds if measure == "loss" else 0.0

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        logs = self._bare.log_terms(*self._smaller(capacity, buffer))
        return np.where(buffer < self._packet, np.maximum(logs, 0), logs) if self._packet else logs

    def join(self, terms: Floats) -> Floats:
        return self._bare.join(terms)

    def term_scales(self, capacity: Amount, buffer: Amount) -> Floats:
        return self._bare.term_scales(capacity, buffer)

    def _smaller(self, capacity: Amount, buffer: Amount) -> tuple[Amount, Amount]:
        if self._packet or self._blind_bins:
            bunched = np.minimum(capacity * self._blind_bins, _MOST_BUNCHED * buffer)
            buffer = np.maximum(buffer - self._packet - bunched, 0)
        if self._swing:
            squared = (capacity - self._mean) ** 2 - self._swing**2
            capacity = self._mean + np.sign(squared) * np.sqrt(np.abs(squared))
        return capacity, buffer


def _side_by_side(first: Floats, second: Floats) -> Floats:
    return np.concatenate([np.broadcast_to(first, (*second.shape[:-1], first.shape[-1])), second], axis=-1)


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
