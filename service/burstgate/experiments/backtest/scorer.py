"""The replayed traffic, as the scorer of predicted capacities."""

import statistics
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from burstgate.experiments.vocabulary import curve_buffers
from burstgate.queueing import replay
from burstgate.schemas.backtest import Case, Prediction, ReplayedTail, Score
from burstgate.traffic import Trace
from burstgate.units import Buffer

Sizer = Callable[[Buffer, float], float]
"""Predicts the capacity, in bit/s, that a buffer and a target need."""

_PRECISION = 1e-4


class Scorer:
    """Knows what each pair of a buffer and a target truly needs."""

    def __init__(
        self, played: Trace, questions: Sequence[tuple[Buffer, float]], tick: Callable[[], object]
    ) -> None:
        self._series, self._to_bps = played.bytes, 8 / played.bin_seconds
        self._questions, self._tick = questions, tick
        self.cases = [self._case(*question) for question in questions]

    def score(self, name: str, sizer: Sizer, **more: Any) -> Score:
        """Replay the traffic on each capacity that ``sizer`` predicts."""
        predictions, tenfold = [], []
        for (buffer, target), case in zip(self._questions, self.cases, strict=True):
            self._tick()
            capacity = sizer(buffer, target)
            overflow = self._overflow(capacity, buffer)
            tenfold.append(overflow > 10 * target)
            predictions.append(
                Prediction(
                    capacity_bps=capacity,
                    capacity_ratio=capacity / case.capacity_bps,
                    overflow=overflow,
                    target_kept=overflow <= target,
                )
            )
        return Score(
            name=name,
            median_error=statistics.median(abs(found.capacity_ratio - 1) for found in predictions),
            median_capacity_ratio=statistics.median(found.capacity_ratio for found in predictions),
            target_kept=statistics.fmean(found.target_kept for found in predictions),
            missed_tenfold=statistics.fmean(tenfold),
            predictions=predictions,
            **more,
        )

    def tail(self, capacity_bps: float) -> ReplayedTail:
        """The replayed tail, over the buffers that the queue reaches."""
        lengths = replay.queue_lengths(self._series, capacity_bps / self._to_bps)
        buffers = curve_buffers(float(lengths.max()) or float(self._series.max()))
        shares = [int(np.count_nonzero(lengths > size)) / len(lengths) for size in buffers]
        return ReplayedTail(capacity_bps=capacity_bps, buffers_bytes=buffers, replay=shares)

    def _overflow(self, capacity_bps: float, buffer: Buffer) -> float:
        # Converting units must not round a capacity that equals the peak to just below it.
        return replay.overflow(
            self._series, capacity_bps / self._to_bps * (1 + 1e-14), buffer.size(capacity_bps)
        )

    def _case(self, buffer: Buffer, target: float) -> Case:
        self._tick()
        needed = replay.needed_capacity(self._series, buffer.bytes, target) * self._to_bps
        if buffer.seconds:
            needed = self._with_delay(buffer, target, needed)
        return Case(
            buffer_bytes=buffer.size(needed),
            buffer_seconds=buffer.seconds or None,
            target=target,
            capacity_bps=needed,
        )

    def _with_delay(self, buffer: Buffer, target: float, unbuffered_bps: float) -> float:
        """The capacity needed when the buffer grows with it."""
        from scipy.optimize import bisect

        def verdict(capacity_bps: float) -> float:
            return 1.0 if self._overflow(capacity_bps, buffer) <= target else -1.0

        least = float(self._series.mean()) / 2 * self._to_bps
        if verdict(least) > 0:
            return least
        return float(bisect(verdict, least, unbuffered_bps, xtol=least * _PRECISION)) + least * _PRECISION
