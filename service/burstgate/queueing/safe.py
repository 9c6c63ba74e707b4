"""The method ``safe``: a bound on the queue, and allowances for what the marginals do not show."""

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.base import Amount, Formula, Terms
from burstgate.queueing.load import Load
from burstgate.queueing.marginals import TABLE_STEP, whole_scales
from burstgate.units import Measure

SAFE_SCALES_PER_OCTAVE = 4
_FEW_PACKETS = 8
MOST_SAFE_LOSS_WEIGHT = 3
MOST_BUNCHED = 0.2
"""``python -m benchmarks wire`` cross-validates this share of the buffer, and the weight."""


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
        self._terms = Terms(load, self.scales, "cautious", measure)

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

    def __init__(self, load: Load, most_weight: float = MOST_SAFE_LOSS_WEIGHT) -> None:
        super().__init__(load, "loss")
        self._log_weights = np.log(np.minimum(self.scales, most_weight))

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        return super().log_terms(capacity, buffer) + self._log_weights

    def join(self, terms: Floats) -> Floats:
        return Formula.join(self, terms)


class WithAllowances(Formula):
    """``safe``: another formula, on a link that is made smaller for what the marginals do not show.

    The swing of the mean and the bursts are independent, so their squares share the spare capacity. That
    costs one bursty flow next to nothing, and many flows of one model the whole swing. A link with less to
    spare may be overloaded for good, whatever its buffer.

    For loss, the buffer gives up a packet, since one that does not fit is dropped whole. It also gives up
    what the link sends in a bin, since a bin's packets may come together, or the traffic's lumps if they
    are larger; but not so much that wide bins, which get a warning, decide the answer.
    """

    def __init__(
        self, bare: Formula, load: Load, measure: Measure, most_bunched: float = MOST_BUNCHED
    ) -> None:
        self.scales = bare.scales
        self._bare, self._mean, self._swing = bare, load.mean, load.mean_swing
        self._packet = (measure == "loss" and load.packet_bytes) or 0.0
        self._blind_bins = load.blind_seconds / load.bin_seconds if measure == "loss" else 0.0
        self._lump = load.lump_bytes - self._packet if self._packet else 0.0
        self._most_bunched = most_bunched
        self._few_packets = 0.0 if self._blind_bins or not load.bursts else _FEW_PACKETS * self._packet

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        logs = self._bare.log_terms(*self._smaller(capacity, buffer))
        if not (self._packet or self._swing):
            return logs
        if self._few_packets and np.any(buffer < self._few_packets):
            logs = self._for_few_packets(logs, capacity, buffer)
        hopeless = (buffer < self._packet) | (capacity - self._mean < self._swing)
        return np.where(hopeless, np.maximum(logs, 0), logs)

    def join(self, terms: Floats) -> Floats:
        return self._bare.join(terms)

    def term_scales(self, capacity: Amount, buffer: Amount) -> Floats:
        return self._bare.term_scales(capacity, buffer)

    def _for_few_packets(self, logs: Floats, capacity: Amount, buffer: Amount) -> Floats:
        """If the buffer gives up only a part of a packet, the fluid's loss over that part is a bound too."""
        part = np.clip(buffer / self._few_packets, 1 / _FEW_PACKETS, 1)
        others = self._bare.log_terms(*self._smaller(capacity, buffer + (1 - part) * self._packet)) - np.log(
            part
        )
        is_lower = np.asarray(self.join(np.exp(others)) < self.join(np.exp(logs)))
        return np.where(is_lower[..., None], others, logs)

    def _smaller(self, capacity: Amount, buffer: Amount) -> tuple[Amount, Amount]:
        if self._packet or self._blind_bins:
            bunched = np.maximum(capacity * self._blind_bins, self._lump)
            buffer = np.maximum(buffer - self._packet - np.minimum(bunched, self._most_bunched * buffer), 0)
        if self._swing:
            capacity = self._mean + np.sqrt(np.maximum((capacity - self._mean) ** 2 - self._swing**2, 0))
        return capacity, buffer
