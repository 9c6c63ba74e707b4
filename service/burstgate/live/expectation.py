"""What a link expects of its traffic, and the tail that follows.

Around the expected level there are two kinds of burst. Measured ones stand for the flows that the reports
have shown for long enough. Declared ones stand for the rest: flows that are new, silent, or finer than the
reports' bins. The queue formula is asked about each, and the worse answer holds.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri_exp

from burstgate import queueing
from burstgate.live.margin import FIRST
from burstgate.live.measurements import Measurements, is_drift
from burstgate.numeric.arrays import Floats
from burstgate.queueing import Load, Tail
from burstgate.queueing.load import FlowLoad
from burstgate.queueing.marginals import LOG_SURVIVAL, dyadic_scales
from burstgate.queueing.table import QuantileTable
from burstgate.queueing.warnings import OVERLOAD
from burstgate.schemas.links import LinkBody
from burstgate.schemas.vocabulary import MOST_FLOWS
from burstgate.warnings import BurstgateWarning, gravest_first

VOUCHED_PER_SEEN = 4.0
"""Measured bursts stand for so many flows of a model for each that is in their fading mean."""

_SCORES = np.maximum(-ndtri_exp(LOG_SURVIVAL), 0)
_PRECISION = 0.005
_STALE = BurstgateWarning(
    "measurements_stale",
    "No report has come for longer than stale_after, so the link takes the more cautious of its last "
    "measurements and the declared models: check what reports its traffic.",
)
_SATURATED = BurstgateWarning(
    "link_saturated", "In its last report the link was full or dropping packets, so it takes no more."
)


@dataclass(frozen=True, slots=True)
class FlowClass:
    """The flows of one model: ``count`` of them, of which ``settling`` are too new to have been measured."""

    key: int
    load: FlowLoad
    count: int
    settling: int = 0


def assess(
    link: LinkBody, classes: Sequence[FlowClass], measured: Measurements | None = None, is_stale: bool = False
) -> Tail:
    """How a link fares with some flows. Without measurements, their models alone decide."""
    if measured is None or not measured.level.slow.weight:
        return queueing.graded(_declared_tail(link, classes), link.aim)
    tail = _Expectation(link, classes, measured).tail(link.capacity)
    warnings = [_STALE] * is_stale
    if is_stale:
        tail = _worst(tail, _declared_tail(link, classes))
    tail = queueing.graded(tail, link.aim)
    if not link.aim.is_met(seen := measured.margin.latest):
        warnings.append(_SATURATED)
        if seen > tail.probability:
            tail = replace(tail, probability=seen, log10_probability=math.log10(seen))
    if (drift := measured.drift) is not None and is_drift(drift):
        detail = f"The link carries {abs(drift):.0%} {'more' if drift > 0 else 'less'} than was declared."
        warnings.append(BurstgateWarning("traffic_drifted", detail))
    return replace(tail, warnings=tuple(gravest_first([*warnings, *tail.warnings])))


def headroom(
    link: LinkBody,
    classes: Sequence[FlowClass],
    newcomer: FlowClass,
    measured: Measurements | None = None,
    is_stale: bool = False,
) -> int:
    """How many more flows of the newcomer's model the link would admit."""
    others = [each for each in classes if each.key != newcomer.key]
    own = next((each for each in classes if each.key == newcomer.key), newcomer)

    def fits(more: int) -> bool:
        joined = [*others, replace(own, count=own.count + more, settling=own.settling + more)]
        return link.aim.is_met(
            assess(link, sorted(joined, key=lambda each: each.key), measured, is_stale).probability
        )

    fitting, too_many = 0, int(min(link.capacity / newcomer.load.mean_bps + 1, MOST_FLOWS)) + 1
    while too_many - fitting > 1:
        middle = (fitting + too_many) // 2 if fitting else 1
        fitting, too_many = (middle, too_many) if fits(middle) else (fitting, middle)
    return fitting


def needed_capacity(
    link: LinkBody, classes: Sequence[FlowClass], measured: Measurements, is_stale: bool = False
) -> float:
    """The least capacity, to half a percent, at which the expected traffic would keep the target."""
    expected = _Expectation(link, classes, measured)

    def meets(capacity: float) -> bool:
        declared = (
            _declared_tail(link.model_copy(update={"capacity": capacity}), classes) if is_stale else None
        )
        return link.aim.is_met(_worst(expected.tail(capacity), declared).probability)

    # Starting from the link's own capacity, the answer agrees with whether the link is overcommitted.
    low, high = max(expected.level_bps, link.capacity * 1e-6), link.capacity
    while not meets(high) and high < link.capacity * 1e6:
        low, high = high, high * 2
    while high > low * (1 + _PRECISION):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if meets(middle) else (middle, high)
    return high


def _declared_tail(link: LinkBody, classes: Sequence[FlowClass]) -> Tail:
    load = queueing.combine([(each.load, each.count) for each in classes], link.overhead)
    return queueing.tail(load, link.capacity, link.buffer_bytes, link.method, link.measure)


def _worst(tail: Tail, other: Tail | None) -> Tail:
    return other if other and other.probability > tail.probability else tail


class _Expectation:
    def __init__(self, link: LinkBody, classes: Sequence[FlowClass], measured: Measurements) -> None:
        assert link.live is not None
        self._link, self._margin = link, measured.margin.factor
        share, least, seen = measured.level.share, link.live.least_share, dict(measured.seen)
        settled = sum(each.load.mean_bps * (each.count - each.settling) for each in classes)
        settling = sum(each.load.mean_bps * each.settling for each in classes)
        sending = max(measured.level.expected(settled), share * settled)
        level = sending + max(least - share, 0) * settled + max(share, 1) * settling
        # Reports count bytes as a capture does, so they lack the overhead in the proportion that models do.
        self._stretch = 1.0
        if link.overhead and classes:
            whole = queueing.combine([(each.load, each.count) for each in classes], link.overhead)
            self._stretch = whole.mean_bps / (settled + settling)
        self.level_bps = level * self._stretch
        unmeasured = []
        for each in classes:
            old = each.count - each.settling
            vouched = VOUCHED_PER_SEEN * seen.get(each.key, 0) if self._sees(each.load, measured) else 0
            count = max((old - vouched) * max(share, least), old * (least - share), 0)
            unmeasured.append((each.load, round(count) + each.settling))
        self._declared = queueing.combine(unmeasured, link.overhead)
        self._measured = self._measured_load(measured, sending, self._declared)

    def tail(self, capacity: float) -> Tail:
        link, spare = self._link, capacity - self.level_bps
        if spare <= 0:
            return Tail(1.0, 0.0, False, self.level_bps / capacity, None, (OVERLOAD,))
        buffer = link.buffer.size(capacity)
        room = self._declared.mean_bps + spare / max(self._margin / FIRST, 1)
        tail = queueing.tail(self._declared, room, buffer, link.method, link.measure)
        if self._measured is not None:
            own = queueing.tail(self._measured, capacity, buffer, "msq", link.measure)
            tail = _worst(tail, replace(own, warnings=()))
        return replace(tail, utilization=self.level_bps / capacity)

    def _sees(self, load: FlowLoad, measured: Measurements) -> bool:
        """Whether the reports show all the bursts that this model could tell of."""
        finest = max(
            self._link.buffer_bytes * 8 / self._link.capacity, 0 if load.at_once else load.bin_seconds
        )
        return measured.bin_seconds <= finest * (1 + 1e-6)

    def _measured_load(self, measured: Measurements, sending_bps: float, beside: Load) -> FlowLoad | None:
        """The measured bursts around the level, widened by the variance of the flows that they leave out."""
        excess = measured.bursts.quantiles
        if not len(excess) or not self.level_bps:
            return None
        scales, mean = dyadic_scales(len(excess) - 1), self.level_bps * measured.bin_seconds / 8
        rows = excess * (scales[:, None] * measured.burst_scale(sending_bps) * self._margin * self._stretch)
        if not beside.constant:
            variances = beside.marginals(scales * (measured.bin_seconds / beside.bin_seconds)).variances()
            rows = np.sqrt(rows**2 + np.outer(variances, _SCORES**2))
        table = QuantileTable(mean * scales, rows + mean * scales[:, None])
        law: Callable[[Floats], QuantileTable] = lambda _scales: table  # noqa: E731
        return FlowLoad(bin_seconds=measured.bin_seconds, mean=mean, depth=len(excess) - 1, law=law)
