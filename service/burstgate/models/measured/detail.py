"""One model of long counters, which give the level, and a short capture, which gives the bursts."""

import math

import numpy as np

from burstgate.errors import UnsuitableTraceError
from burstgate.models.depth import LEAST_BINS, RELIABLE_BINS
from burstgate.models.measured import drift
from burstgate.models.measured.joint import GROWTH, joint_quantiles
from burstgate.models.measured.splits import Level, fit_levels
from burstgate.models.measured.windows import running_sums
from burstgate.numeric.arrays import Floats
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

MOST_BINS = 2**40

_BUSY_SHARE = 0.05
_UNLIKE = 4
"""A capture that is so many times quieter than the busy counters, or busier than any, is other traffic."""


class DetailedCounters:
    """The parameters of a measured model with the capture's bins and the counters' span."""

    def __init__(self, counters: Trace, capture: Trace) -> None:
        self._counters, self._capture = counters, capture
        self._step = counters.bin_seconds / capture.bin_seconds
        self._check()
        self._running = [(running_sums(each.bytes), _depth(each)) for each in (counters, capture)]
        self.bins = round(len(counters) * self._step)
        self.mean = float(counters.bytes.mean()) / self._step

    def _check(self) -> None:
        fine, coarse = self._capture.bin_seconds, self._counters.bin_seconds
        if self._step < 2 - 1e-9:
            remedy = "swap the two" if fine > coarse else "read the detail in narrower bins, or leave it out"
            raise UnsuitableTraceError(
                f"The detail has bins of {fine:g} s and the trace of {coarse:g} s, "
                f"but the detail's must be half as wide or less: {remedy}."
            )
        for name, trace in (("trace", self._counters), ("detail", self._capture)):
            if len(trace) < LEAST_BINS:
                raise UnsuitableTraceError(
                    f"The {name} has {len(trace)} bins, and a fit needs at least {LEAST_BINS}: "
                    "measure for longer."
                )
        if len(self._counters) * self._step > MOST_BINS:
            raise UnsuitableTraceError(
                f"The trace spans more than 2^40 of the detail's bins of {fine:g} s: "
                "read the detail in wider bins, or use a shorter trace."
            )

    def quantiles(self, growth: float = GROWTH) -> Floats:
        """The quantiles of the window sums, as if the whole span had been captured."""
        levels = self._counters.bytes / self._counters.bytes.mean()
        return joint_quantiles(levels, self._capture.bytes / self.mean, self._step, self.bins, growth)

    def drifts(self, depth: int) -> Floats:
        """The counters' drift. Within one of their steps, the capture's counts if it is greater."""
        steps = np.arange(depth + 1) - math.log2(self._step)
        slow, fast = (drift.measure(*each) for each in self._running)
        drifts: Floats = np.interp(steps, np.arange(len(slow)), slow)
        seen = min(len(fast), np.count_nonzero(steps < 0))
        drifts[:seen] = np.maximum(drifts[:seen], fast[:seen])
        return drifts

    def splits(self, depth: int) -> list[Level]:
        """Each level of the cascade is the nearest one that either trace shows."""
        slow, fast = (fit_levels(*each) for each in self._running)
        gain, first_slow = float(self._capture.bytes.mean()) / self.mean, round(math.log2(self._step))
        fast = [level.model_copy(update={"edges": [gain * edge for edge in level.edges]}) for level in fast]
        shown = dict(enumerate(fast[:first_slow])) | dict(enumerate(slow, first_slow))
        return [shown[min(shown, key=lambda each: abs(each - level))] for level in range(depth)]

    def warnings(self) -> list[BurstgateWarning]:
        """What is doubtful about the pair."""
        found, counters, capture = [], self._counters, self._capture
        if len(capture) < RELIABLE_BINS:
            detail = f"The detail has only {len(capture)} bins, so it shows little of the rare bursts."
            found.append(BurstgateWarning("short_trace", detail))
        if len(capture) < self._step:
            detail = (
                f"The detail lasts {len(capture) * capture.bin_seconds:.3g} s and a bin of the trace "
                f"{counters.bin_seconds:g} s, so bursts of a length between the two are estimated, not seen."
            )
            found.append(BurstgateWarning("short_detail", detail))
        busy_bps = float(np.quantile(counters.bytes, 1 - _BUSY_SHARE)) * 8 / counters.bin_seconds
        if not busy_bps / _UNLIKE <= capture.mean_bps <= counters.peak_bps * _UNLIKE:
            detail = (
                f"The detail carries {capture.mean_bps / 1e6:.3g} Mbit/s, and the trace {busy_bps / 1e6:.3g} "
                "when it is busy, so their bursts may differ: capture the same link and direction at a busy "
                "time, and check the units."
            )
            found.append(BurstgateWarning("unlike_detail", detail))
        return found


def _depth(trace: Trace) -> int:
    """The deepest tree of which the trace holds eight."""
    return len(trace).bit_length() - 4
