"""The level of a link's traffic: what it carries on average just now, and how that follows its flows.

The level is the measured rate, smoothed, plus a share of each change in the declared rate since. So arrivals
and releases act at once, and are not mistaken for bursts. The share is learnt from how the traffic has
answered such changes before, which tells flows that send more than they declared from traffic that never
asks.
"""

from dataclasses import dataclass
from functools import cached_property

from burstgate.live.pace import fading

SLOW_STEPS = 7.0
FAST_STEPS = 1.0
SHARE_STEPS = 200.0
_SHARE_DOUBT = 0.3**2
"""The variance of the share before any change has been seen."""


@dataclass(frozen=True)
class Average:
    """The measured and the declared rate, with the same fading weights."""

    weight: float = 0.0
    measured: float = 0.0
    declared: float = 0.0

    def after(self, measured: float, declared: float, gain: float) -> "Average":
        weight = self.weight + gain * (1 - self.weight)
        gain /= weight
        return Average(
            weight,
            self.measured + gain * (measured - self.measured),
            self.declared + gain * (declared - self.declared),
        )

    def at(self, declared: float, share: float) -> float:
        """The rate to expect of flows that declare so much."""
        return max(self.measured + share * (declared - self.declared), 0.0)


@dataclass(frozen=True)
class Level:
    """Rates are in bit/s, and are those of the settled flows and of the traffic that never asks."""

    slow: Average = Average()
    fast: Average = Average()
    changes: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    """Fading sums of 1, d², d·m and m², for changes d of the declared and m of the measured rate."""

    @cached_property
    def share(self) -> float:
        """What flows send of each bit that they declare: a regression, drawn towards the plain ratio."""
        if self.slow.declared <= 0:
            return 1.0
        ratio = self.slow.measured / self.slow.declared
        prior, (steps, dd, dm, mm) = min(ratio, 1.0), self.changes
        if dd <= 1e-12 * self.slow.declared**2:
            return prior
        noise = max(mm - dm**2 / dd, 0.0) / steps / _SHARE_DOUBT
        return min(max((dm + noise * prior) / (dd + noise), 0.0), ratio)

    def usual(self, declared: float) -> float:
        """The rate that bursts are measured from."""
        return self.slow.at(declared, self.share)

    def expected(self, declared: float) -> float:
        """The rate that decisions rest on: it follows a rise at once, and a fall slowly."""
        return max(self.usual(declared), self.fast.at(declared, self.share))

    def after(self, measured: float, settled: float, settling: float, steps: float) -> "Level":
        """The level after some steps of traffic, beside flows that declared so much.

        Flows that are still settling may be silent or not, so only what they cannot explain is a change.
        """
        unknown = max(self.share, 1.0) * settling
        guess = self.usual(settled) if self.slow.weight else measured - settling
        measured = min(max(guess, measured - unknown, 0.0), measured)
        changes = self.changes
        if self.fast.weight:
            d, m, kept = (
                settled - self.fast.declared,
                measured - self.fast.measured,
                1 - fading(steps, SHARE_STEPS),
            )
            count, dd, dm, mm = (kept * each for each in changes)
            changes = (count + 1, dd + d * d, dm + d * m, mm + m * m)
        return Level(
            self.slow.after(measured, settled, fading(steps, SLOW_STEPS)),
            self.fast.after(measured, settled, fading(steps, FAST_STEPS)),
            changes,
        )
