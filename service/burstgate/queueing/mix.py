"""Many independent flows on one link, as a single load."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burstgate.errors import InvalidRequestError
from burstgate.numeric.arrays import Floats
from burstgate.queueing.bursts import Bursts
from burstgate.queueing.convolution import RESOLUTION, FlowSet, SumMarginals
from burstgate.queueing.gaussian import gaussian_load
from burstgate.queueing.load import FlowLoad, Load, View
from burstgate.queueing.marginals import LEAST_PROBABILITY, Marginals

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

    @cached_property
    def horizon(self) -> float:
        return max(flow.horizon * (flow.bin_seconds / self.bin_seconds) for flow, _ in self.varying)

    @cached_property
    def evidence_bins(self) -> float:
        return min(flow.evidence_bins * (flow.bin_seconds / self.bin_seconds) for flow, _ in self.flows)

    @cached_property
    def blind_seconds(self) -> float:
        return max(flow.blind_seconds for flow, _ in self.flows)

    @cached_property
    def lump_bytes(self) -> float:
        return max(flow.lump_bytes for flow, _ in self.flows)

    @cached_property
    def mean_error(self) -> float:
        return self._shared(lambda flow, count: flow.mean_error * count)

    @cached_property
    def mean_swing(self) -> float:
        return self._shared(FlowLoad.swing_of)

    def _shared(self, error: Callable[[FlowLoad, int], float]) -> float:
        """All flows of a model share its error, so only the errors of different models partly cancel."""
        return math.hypot(
            *(error(flow, count) * (self.bin_seconds / flow.bin_seconds) for flow, count in self.flows)
        )

    @property
    def parametric(self) -> bool:
        return any(flow.parametric for flow, _ in self.flows)

    @cached_property
    def bursts(self) -> Bursts | None:
        bursty = [
            (flow.bin_seconds, flow.bursts.ripple, count) for flow, count in self.varying if flow.bursts
        ]
        if not bursty:
            return None
        periods = [seconds / self.bin_seconds for seconds, _, _ in bursty]
        return Bursts(
            min(periods), max(periods), math.sqrt(sum(size**2 * count for _, size, count in bursty))
        )

    @property
    def _alone(self) -> bool:
        """Whether one flow varies, beside constant ones, so that there is nothing to convolve."""
        return len(self.varying) == 1 and self.varying[0][1] == 1

    def marginals(self, scales: Floats, view: View = "true") -> Marginals:
        if self._alone:
            flow = self.varying[0][0]
            return _Shifted(flow.marginals(scales, view), (self.mean - flow.mean) * scales)
        flows, counts = zip(*self.varying, strict=True)
        return SumMarginals(
            FlowSet(flows, self.bin_seconds, view), np.array(counts, float), scales, self.mean * scales
        )


def combine(flows: Iterable[tuple[Load, int]], overhead: float = 0.0) -> Load:
    """The load of so many independent flows of each load. One flow alone is itself.

    The link adds ``overhead`` bytes to each packet. Packets of unknown size count as 64 bytes each.

    >>> from burstgate import models
    >>> call = models.build("mwm", 0.02, {"mean": 160, "std": 120, "hurst": 0.7, "scales": 10}).load
    >>> combine([(call, 100)]).mean_bps
    6400000.0
    """
    if not overhead >= 0:
        raise InvalidRequestError(f"The overhead of a packet cannot be negative: {overhead}.")
    counts: Counter[FlowLoad] = Counter()
    for load, count in flows:
        if count < 0:
            raise InvalidRequestError(f"A count of flows cannot be negative: {count}.")
        for flow, each in _flows_of(load):
            counts[flow] += count * each
    # A fixed order makes the answer the same to the last digit, whichever way the flows arrived.
    ordered = sorted(counts.items(), key=lambda item: (item[0].rank, item[1]))
    return _mix(tuple((flow.with_overhead(overhead), count) for flow, count in ordered if count))


def _mix(flows: Flows) -> Load:
    if not flows:
        return gaussian_load(1.0, 0.0, np.zeros_like, depth=1)
    if len(flows) == 1 and flows[0][1] == 1:
        return flows[0][0]
    varying = tuple((flow, count) for flow, count in flows if flow.at_once or not flow.constant)
    varying = varying or ((flows[0][0], 1),)
    bin_seconds = min(flow.bin_seconds for flow, _ in varying)
    mean = math.fsum(flow.mean * (bin_seconds / flow.bin_seconds) * count for flow, count in flows)
    widths = [(flow, flow.bin_seconds / bin_seconds) for flow, _ in varying]
    return Mix(
        bin_seconds=bin_seconds,
        mean=mean,
        depth=max(flow.depth + math.ceil(math.log2(width) - 1e-9) for flow, width in widths),
        constant=all(flow.constant for flow, _ in flows),
        packet_bytes=max(flow.packet_bytes or 0.0 for flow, _ in flows) or None,
        packets_assumed=any(flow.packets_assumed for flow, _ in flows),
        flows=flows,
        varying=varying,
    )


def _flows_of(load: Load) -> Flows:
    if isinstance(load, Mix):
        return load.flows
    assert isinstance(load, FlowLoad)
    return ((load, 1),) if load.mean else ()


class _Shifted(Marginals):
    """Marginals with a constant amount added at each scale."""

    def __init__(self, marginals: Marginals, amounts: Floats) -> None:
        self._marginals, self._amounts = marginals, amounts

    def log_survival(self, levels: Floats) -> Floats:
        return self._marginals.log_survival(levels - self._amounts)

    def log_excess(self, levels: Floats) -> Floats:
        return self._marginals.log_excess(levels - self._amounts)

    def variances(self) -> Floats:
        return self._marginals.variances()

    def dips(self) -> Floats:
        return self._marginals.dips()
