"""Many independent flows on one link, as a single load."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Floats
from burstgate.queueing.convolution import RESOLUTION, SumMarginals
from burstgate.queueing.gaussian import gaussian_load
from burstgate.queueing.load import FlowLoad, Load, View
from burstgate.queueing.marginals import LEAST_PROBABILITY, Marginals
from burstgate.queueing.spectrum import summand

Flows = tuple[tuple[FlowLoad, int], ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Mix(Load):
    """A count of each of some flows. Its bin is the finest of theirs, and it spans the longest of them."""

    flows: Flows
    varying: Flows
    """The flows that shape the marginals, which the others only shift. If none varies, one stands in."""

    @property
    def resolution(self) -> float:
        return LEAST_PROBABILITY if self._alone else RESOLUTION

    @property
    def horizon(self) -> float:
        return max(flow.horizon * (flow.bin_seconds / self.bin_seconds) for flow, _ in self.varying)

    @property
    def evidence_bins(self) -> float:
        return min(flow.evidence_bins * (flow.bin_seconds / self.bin_seconds) for flow, _ in self.flows)

    @property
    def blind_seconds(self) -> float:
        return max(flow.blind_seconds for flow, _ in self.flows)

    @property
    def mean_error(self) -> float:
        """All flows of a model share its error, so only the errors of different models partly cancel."""
        return math.hypot(
            *(flow.mean_error * (self.bin_seconds / flow.bin_seconds) * count for flow, count in self.flows)
        )

    @property
    def parametric(self) -> bool:
        return any(flow.parametric for flow, _ in self.flows)

    @property
    def _alone(self) -> bool:
        """Whether one flow varies, beside constant ones, so that there is nothing to convolve."""
        return len(self.varying) == 1 and self.varying[0][1] == 1

    def marginals(self, scales: Floats, view: View = "true") -> Marginals:
        if self._alone:
            flow = self.varying[0][0]
            return _Shifted(flow.marginals(scales, view), (self.mean - flow.mean) * scales)
        parts = []
        for flow, _ in self.varying:
            law, own_scales = flow.law_for(view), scales * (self.bin_seconds / flow.bin_seconds)
            parts.append([summand(law, scale) for scale in own_scales.tolist()])
        return SumMarginals(
            self.mean * scales, parts, [count for _, count in self.varying], view == "cautious"
        )


def combine(flows: Iterable[tuple[Load, int]]) -> Load:
    """The load of so many independent flows of each load. One flow alone is itself.

    >>> from burstgate import models
    >>> call = models.build("mwm", 0.02, {"mean": 160, "std": 120, "hurst": 0.7, "scales": 10}).load
    >>> combine([(call, 100)]).mean_bps
    6400000.0
    """
    counts: Counter[FlowLoad] = Counter()
    for load, count in flows:
        if count < 0:
            raise InvalidRequestError(f"A count of flows cannot be negative: {count}.")
        for flow, each in _flows_of(load):
            counts[flow] += count * each
    # A fixed order makes the answer the same to the last digit, whichever way the flows arrived.
    return _mix(tuple(sorted((+counts).items(), key=lambda item: (_order(item[0]), item[1]))))


@lru_cache(maxsize=256)
def _mix(flows: Flows) -> Load:
    if not flows:
        return gaussian_load(1.0, 0.0, np.zeros_like, depth=1)
    if len(flows) == 1 and flows[0][1] == 1:
        return flows[0][0]
    varying = tuple((flow, count) for flow, count in flows if not flow.constant) or ((flows[0][0], 1),)
    bin_seconds = min(flow.bin_seconds for flow, _ in varying)
    mean = math.fsum(flow.mean * (bin_seconds / flow.bin_seconds) * count for flow, count in flows)
    widths = [(flow, flow.bin_seconds / bin_seconds) for flow, _ in varying]
    return Mix(
        bin_seconds=bin_seconds,
        mean=mean,
        depth=max(flow.depth + math.ceil(math.log2(width) - 1e-9) for flow, width in widths),
        constant=all(flow.constant for flow, _ in flows),
        flows=flows,
        varying=varying,
    )


def _flows_of(load: Load) -> Flows:
    if isinstance(load, Mix):
        return load.flows
    assert isinstance(load, FlowLoad)
    return ((load, 1),) if load.mean else ()


def _order(flow: FlowLoad) -> tuple[float, float, int, float]:
    return -flow.mean_bps, flow.bin_seconds, flow.depth, summand(flow.law, 1.0).variance


class _Shifted(Marginals):
    """Marginals with a constant amount added at each scale."""

    def __init__(self, marginals: Marginals, amounts: Floats) -> None:
        self._marginals, self._amounts = marginals, amounts

    def log_survival(self, levels: Floats) -> Floats:
        return self._marginals.log_survival(levels - self._amounts)

    def variances(self) -> Floats:
        return self._marginals.variances()

    def dips(self) -> Floats:
        return self._marginals.dips()
