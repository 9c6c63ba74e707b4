"""The margin that learns: the measurements go through a queue like the link's, whose overflow moves it.

After Angelopoulos, Candès and Tibshirani, *Conformal PID Control for Time Series Prediction*. The margin
moves, not the quantile: at a target of 1e-3, one miss would send a quantile to infinity.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from burstgate.live.pace import fading
from burstgate.numeric.arrays import Floats
from burstgate.units import Target

AIM = 0.5
"""The share of the target at which the margin rests."""
SINK_PER_STEP = 0.001
MOST_RISE_PER_STEP = 0.15
FIRST, LEAST, MOST = 1.2, 0.9, 4.0
OVERFLOW_STEPS = 200.0

_PINNED = 0.98, 1.02
_ARRIVALS_STEPS = 50.0
_PACKET_BYTES = 1500.0
_OVERFLOW_PER_LOSS = 10.0
_MOST_BACKLOG_STEPS = 0.25


@dataclass(frozen=True)
class Margin:
    """A queue fed with the measurements, the overflow that it has seen, and the factor on bursts."""

    factor: float = FIRST
    backlog_bytes: float = 0.0
    latest: float = 0.0
    """The overflow or loss in the last step."""
    faded: tuple[float, float] = (0.0, 0.0)
    """A fading sum of the overflow, and of its weights."""
    steps_below_capacity: float = _ARRIVALS_STEPS
    """For how long no bin has exceeded the capacity. If some do, reports are taken before the queue."""

    @property
    def overflow(self) -> float | None:
        """The overflow or loss of the last few hundred steps."""
        return self.faded[0] / self.faded[1] if self.faded[1] else None

    def after(
        self,
        amounts: Floats,
        dropped_packets: float,
        steps: float,
        capacity: float,
        buffer: float,
        target: Target,
    ) -> "Margin":
        """The margin after some bins, on a link that serves ``capacity`` bytes in each."""
        net = np.cumsum(amounts - capacity)
        queue = net - np.minimum(np.minimum.accumulate(net), -self.backlog_bytes)
        dropped = dropped_packets * _PACKET_BYTES
        loss = dropped / (dropped + float(amounts.sum())) if dropped else 0.0
        if target.measure == "loss":
            lost, backlog = (
                _lost(amounts, self.backlog_bytes, capacity, buffer)
                if queue.max() > buffer
                else (0.0, queue[-1])
            )
            seen = max(lost and lost / float(amounts.sum()), loss)
        else:
            backlog = min(queue[-1], buffer + _MOST_BACKLOG_STEPS * capacity * len(amounts) / steps)
            seen = max(np.count_nonzero(queue > buffer) / len(amounts), min(loss * _OVERFLOW_PER_LOSS, 1.0))
        below = (
            0.0
            if amounts.max() > capacity * _PINNED[1] + _PACKET_BYTES
            else self.steps_below_capacity + steps
        )
        if below >= _ARRIVALS_STEPS:
            seen = max(seen, _pinned_share(amounts, capacity, buffer))
        rise = min(SINK_PER_STEP * (seen / (AIM * target.limit) - 1), MOST_RISE_PER_STEP)
        gain = fading(steps, OVERFLOW_STEPS)
        return replace(
            self,
            factor=min(max(self.factor * math.exp(rise * steps), LEAST), MOST),
            backlog_bytes=float(backlog),
            latest=float(seen),
            faded=(
                float(self.faded[0] + gain * (seen - self.faded[0])),
                self.faded[1] + gain * (1 - self.faded[1]),
            ),
            steps_below_capacity=min(below, _ARRIVALS_STEPS),
        )


def _lost(amounts: Floats, backlog: float, capacity: float, buffer: float) -> tuple[float, float]:
    """The bytes that a buffer drops, and what it holds at the end."""
    lost = 0.0
    for amount in amounts.tolist():
        backlog = max(backlog + amount - capacity, 0.0)
        lost, backlog = lost + max(backlog - buffer, 0.0), min(backlog, buffer)
    return lost, backlog


def _pinned_share(amounts: Floats, capacity: float, buffer: float) -> float:
    """The share of the time in which a counter behind the queue stood at the capacity for ten buffers.

    Such a counter cannot show more, so the queue is taken to be full.
    """
    window = min(max(math.ceil(10 * buffer / capacity), 10), len(amounts))
    running = np.append(0, np.cumsum(amounts))
    return float(np.mean(running[window:] - running[:-window] >= _PINNED[0] * capacity * window))
