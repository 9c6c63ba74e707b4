"""What every queue formula is made of. Capacities are in bytes per bin, and above the mean."""

from abc import ABC, abstractmethod

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.load import Load, View
from burstgate.units import Measure

Amount = float | Floats
"""One value, or a column of them."""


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


class Terms:
    """At each scale r: P(K_r > level), or for loss the share of K_r above it, E[(K_r − level)⁺] / E[K_r]."""

    def __init__(self, load: Load, scales: Floats, view: View, measure: Measure) -> None:
        self._marginals = load.marginals(scales, view)
        self._log_means = np.log((load.mean or 1.0) * scales) if measure == "loss" else None

    def logs(self, levels: Floats) -> Floats:
        if self._log_means is None:
            return self._marginals.log_survival(levels)
        return np.minimum(self._marginals.log_excess(levels) - self._log_means, 0)
