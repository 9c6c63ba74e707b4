"""A load: all that the queue formulas know of a flow, or of a mix of flows."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import LEAST_PROBABILITY, Law, Marginals

View = Literal["true", "fan", "cautious"]
"""Which marginals a method reads: the model's own, Fan's approximation, or those widened for drift."""

_OCTAVES_BEYOND_DEPTH = 6


@dataclass(frozen=True, eq=False, kw_only=True)
class Load(ABC):
    """Traffic as its marginals. It is immutable, so whatever is derived from it may be kept."""

    bin_seconds: float
    mean: float
    """Bytes per bin."""
    depth: int
    """The published formulas span 2^0 to 2^depth bins."""
    constant: bool = False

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
        """The widest bin in which any of the traffic was measured; 0 if none was fitted to a trace."""

    @property
    @abstractmethod
    def mean_error(self) -> float:
        """The standard error of ``mean``, as far as traces measured it; 0 if it was declared."""

    @property
    @abstractmethod
    def parametric(self) -> bool:
        """Whether a parametric law stands in for a trace, which ``safe`` then cannot vouch for."""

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

    @property
    def horizon(self) -> float:
        return self.sampled_bins or 2.0 ** (self.depth + _OCTAVES_BEYOND_DEPTH)

    @property
    def evidence_bins(self) -> float:
        return min(self.fitted_bins or math.inf, self.sampled_bins or math.inf)

    @property
    def blind_seconds(self) -> float:
        return self.bin_seconds if self.fitted_bins else 0.0

    @cached_property
    def mean_error(self) -> float:
        """From the spread of the trace's quarters, taken to be independent: long memory makes it more."""
        if not self.fitted_bins:
            return 0.0
        quarter = max(self.fitted_bins // 4, 1)
        return math.sqrt(self.law(np.array([float(quarter)])).variances()[0] / 3) / quarter

    @property
    def parametric(self) -> bool:
        return self.fitted_bins is not None and self.cautious_law is None

    def law_for(self, view: View) -> Law:
        """The law behind a view; a view that the model does not have is its own marginals."""
        return {"fan": self.fan_law, "cautious": self.cautious_law}.get(view) or self.law

    def marginals(self, scales: Floats, view: View = "true") -> Marginals:
        return self.law_for(view)(scales)
