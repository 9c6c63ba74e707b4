"""The replayed traffic, as the scorer of predicted capacities."""

import statistics
from collections.abc import Callable, Sequence
from typing import Any

from burstgate.experiments.playback import Playback
from burstgate.experiments.vocabulary import curve_buffers
from burstgate.schemas.backtest import Case, Prediction, ReplayedTail, Score
from burstgate.units import Buffer, Measure, Target

Sizer = Callable[[Buffer, Target], float]
"""Predicts the capacity, in bit/s, that a buffer and a target need."""


class Scorer:
    """Knows what each pair of a buffer and a target truly needs."""

    def __init__(
        self, played: Playback, questions: Sequence[tuple[Buffer, Target]], tick: Callable[[], object]
    ) -> None:
        self._played, self._questions, self._tick = played, questions, tick
        self.cases = [self._case(*question) for question in questions]

    def score(self, name: str, sizer: Sizer, **more: Any) -> Score:
        """Replay the traffic on each capacity that ``sizer`` predicts."""
        predictions, tenfold = [], []
        for (buffer, target), case in zip(self._questions, self.cases, strict=True):
            self._tick()
            capacity = sizer(buffer, target)
            found = {
                measure: self._played.curve(capacity, [buffer.size(capacity)], measure)[0]
                for measure in {"overflow", target.measure}
            }
            tenfold.append(not target.is_met(found[target.measure] / 10))
            predictions.append(
                Prediction(
                    capacity_bps=capacity,
                    capacity_ratio=capacity / case.capacity_bps,
                    overflow=found["overflow"],
                    loss_ratio=found.get("loss"),
                    target_kept=target.is_met(found[target.measure]),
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

    def tail(self, capacity_bps: float, measure: Measure) -> ReplayedTail:
        """The replayed tail, over the buffers that the queue reaches."""
        played = self._played
        buffers = curve_buffers(played.longest_queue(capacity_bps) or float(played.trace.bytes.max()))
        shares = played.curve(capacity_bps, buffers, measure)
        return ReplayedTail(capacity_bps=capacity_bps, buffers_bytes=buffers, replay=shares)

    def _case(self, buffer: Buffer, target: Target) -> Case:
        self._tick()
        needed = self._played.needed_bps(buffer, target)
        return Case(
            buffer_bytes=buffer.size(needed),
            buffer_seconds=buffer.seconds or None,
            target=target.limit,
            capacity_bps=needed,
        )
