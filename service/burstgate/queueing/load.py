"""A load: all that the queue formulas know of a flow, or of a mix of flows."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.numeric.cache import ANCHOR, Cache
from burstgate.queueing.bursts import BurstMarginals, Bursts
from burstgate.queueing.marginals import LEAST_PROBABILITY, Law, Marginals, Rescaled

View = Literal["true", "fan", "cautious"]
"""Which marginals a method reads: the model's own, Fan's approximation, or those widened for drift."""

ASSUMED_PACKET_BYTES = 64
"""Where a link adds overhead, packets of unknown size are taken to be the smallest that Ethernet carries."""

_SWING_PARTS = 32
"""``python -m benchmarks safe_rule`` cross-validates it."""

_OCTAVES_BEYOND_DEPTH = 6
_SERIALS = itertools.count()


def _size(derived: object) -> int:
    return getattr(derived, "nbytes", 1000)


@dataclass(frozen=True, eq=False, kw_only=True)
class Load(ABC):
    """Traffic as its marginals. It is immutable, so whatever is derived from it may be kept."""

    bin_seconds: float
    mean: float
    """Bytes per bin."""
    depth: int
    """The published formulas span 2^0 to 2^depth bins."""
    constant: bool = False
    packet_bytes: float | None = None
    """The mean size of a packet on the wire; None for a fluid. A mix has the largest of its flows'."""
    packets_assumed: bool = False
    """Whether overhead was added to packets of unknown size."""
    derived: Cache[Hashable, Any] = field(init=False, repr=False, default_factory=lambda: Cache(_size))
    """What was worked out from this load. It goes when the load does."""

    @property
    def mean_bps(self) -> float:
        """The mean rate in bit/s."""
        return self.mean * 8 / self.bin_seconds

    @property
    def resolution(self) -> float:
        """The least probability that the arithmetic resolves at one scale."""
        return LEAST_PROBABILITY

    @property
    @abstractmethod
    def horizon(self) -> float:
        """The longest busy period that ``safe`` considers, in bins."""

    @property
    @abstractmethod
    def evidence_bins(self) -> float:
        """The length of the shortest trace or simulation that the marginals rest on; infinite if none."""

    @property
    @abstractmethod
    def blind_seconds(self) -> float:
        """The widest bin in which any of the traffic was measured; 0 if no bursts can hide in one."""

    @property
    @abstractmethod
    def lump_bytes(self) -> float:
        """How much of the measured traffic comes in one piece, such as a packet far above the mean size."""

    @property
    @abstractmethod
    def mean_error(self) -> float:
        """The standard error of ``mean``, as far as traces measured it; 0 if it was declared."""

    @property
    @abstractmethod
    def mean_swing(self) -> float:
        """How far ``mean`` may move after the traces that measured it; 0 if it was declared."""

    @property
    @abstractmethod
    def parametric(self) -> bool:
        """Whether a parametric law stands in for a trace, which ``safe`` then cannot vouch for."""

    @property
    @abstractmethod
    def bursts(self) -> Bursts | None:
        """The bursts of the flows that send each bin's amount at once, if there are any."""

    @abstractmethod
    def marginals(self, scales: Floats, view: View = "true") -> Marginals:
        """The marginals at scales given in bins."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowLoad(Load):
    """The load of one flow."""

    law: Law
    fan_law: Law | None = None
    cautious_law: Law | None = None
    fitted_bins: int | None = None
    """The length of the trace behind the model, if there was one."""
    sampled_bins: int | None = None
    """The length of the sample that the marginals were counted in, if they were."""
    at_once: bool = False
    """Whether each bin's amount leaves in one burst, at a random phase. The laws describe whole bins."""
    serial: int = field(init=False, repr=False, default_factory=_SERIALS.__next__)
    """Names the load in a cache's key, without keeping it alive."""

    @property
    def horizon(self) -> float:
        return self.sampled_bins or 2.0 ** (self.depth + _OCTAVES_BEYOND_DEPTH)

    @property
    def evidence_bins(self) -> float:
        return min(self.fitted_bins or math.inf, self.sampled_bins or math.inf)

    @property
    def blind_seconds(self) -> float:
        return self.bin_seconds if self.fitted_bins and not self.at_once else 0.0

    @property
    def lump_bytes(self) -> float:
        """A bin's variance over its mean: for packets at random times, the size of the average byte's."""
        return (
            self._bin_variance / self.mean if self.blind_seconds and self.packet_bytes and self.mean else 0.0
        )

    @cached_property
    def mean_error(self) -> float:
        """From the spread of the trace's quarters, taken to be independent: long memory makes it more."""
        return self.spread_of_means(4) / math.sqrt(3)

    @property
    def mean_swing(self) -> float:
        return self.swing_of(1)

    def swing_of(self, count: int) -> float:
        """How far the summed mean of so many of these flows may move, beyond what their marginals show.

        They may all swing together, as far as the means of 32 parts of the trace spread: 5.7 standard
        errors, if it has no long memory. Each flow's own share of that variance is in its marginals
        already, so only the covariances count, and the error of its mean.
        """
        return math.sqrt(count * (self.mean_error**2 + (count - 1) * self._shared_swing**2))

    @cached_property
    def _shared_swing(self) -> float:
        return self.spread_of_means(_SWING_PARTS)

    def spread_of_means(self, parts: int) -> float:
        """The standard deviation of the mean over one of so many parts of the fitted trace."""
        if not self.fitted_bins:
            return 0.0
        bins = max(self.fitted_bins // parts, 1)
        return math.sqrt(self.law(np.array([float(bins)])).variances()[0]) / bins

    @property
    def parametric(self) -> bool:
        return self.fitted_bins is not None and self.cautious_law is None

    @cached_property
    def bursts(self) -> Bursts | None:
        """A burst's size is that of the one in which the average byte travels."""
        return Bursts(1.0, 1.0, self.mean + self._bin_variance / self.mean) if self.at_once else None

    @cached_property
    def rank(self) -> tuple[float, float, int, float, bool]:
        """Its place in a mix, which is the same in every process."""
        return -self.mean_bps, self.bin_seconds, self.depth, self._bin_variance, self.at_once

    @cached_property
    def _bin_variance(self) -> float:
        return float(self.law(np.ones(1)).variances()[0])

    def with_overhead(self, overhead: float) -> "FlowLoad":
        """The flow on a link that adds so many bytes to each packet."""

        def enlarged() -> FlowLoad:
            factor = 1 + overhead / (self.packet_bytes or ASSUMED_PACKET_BYTES)
            return replace(
                self,
                mean=self.mean * factor,
                law=_rescaled(self.law, factor),
                fan_law=self.fan_law and _rescaled(self.fan_law, factor),
                cautious_law=self.cautious_law and _rescaled(self.cautious_law, factor),
                packet_bytes=self.packet_bytes and self.packet_bytes + overhead,
                packets_assumed=not self.packet_bytes,
            )

        return self.derived.get(("overhead", overhead), enlarged, ANCHOR) if overhead else self

    def stand_in(self, fetch: Callable[[], "FlowLoad"]) -> "FlowLoad":
        """The same flow without its tables. It calls ``fetch`` for the original whenever it needs them."""

        def law(view: View) -> Law:
            return lambda scales: fetch().law_for(view)(scales)

        return replace(
            self,
            law=law("true"),
            fan_law=self.fan_law and law("fan"),
            cautious_law=self.cautious_law and law("cautious"),
        )

    def law_for(self, view: View) -> Law:
        """The law behind a view; a view that the model does not have is its own marginals."""
        return {"fan": self.fan_law, "cautious": self.cautious_law}.get(view) or self.law

    def marginals(self, scales: Floats, view: View = "true") -> Marginals:
        law = self.law_for(view)
        return BurstMarginals(law, scales) if self.at_once else law(scales)


def _rescaled(law: Law, factor: float) -> Law:
    return lambda scales: Rescaled(law(scales), factor)
