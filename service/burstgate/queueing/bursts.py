"""Flows that send each bin's amount at once, at a random phase: voice packets and video frames."""

from dataclasses import dataclass

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import Law, Marginals

_NEVER = -800.0


@dataclass(frozen=True, slots=True)
class Bursts:
    """The bursts of all such flows in a load. Periods are in the load's bins."""

    shortest_period: float
    longest_period: float
    ripple: float
    """About how far the bursts lift the queue above that of even traffic: their sizes, added as squares."""


class BurstMarginals(Marginals):
    """A window of n + f bins holds n + 1 bursts with probability f, and otherwise n."""

    def __init__(self, law: Law, scales: Floats) -> None:
        whole = np.floor(scales)
        self._any, self._share = whole > 0, scales - whole
        self._fewer, self._more = law(np.maximum(whole, 1)), law(whole + 1)
        self._burst = self._more.means / (whole + 1)

    def log_survival(self, levels: Floats) -> Floats:
        fewer = np.where(self._any, np.exp(self._fewer.log_survival(levels)), levels < 0)
        return self._mixed(fewer, self._more.log_survival(levels))

    def log_excess(self, levels: Floats) -> Floats:
        fewer = np.where(self._any, np.exp(self._fewer.log_excess(levels)), np.maximum(-levels, 0))
        return self._mixed(fewer, self._more.log_excess(levels))

    def variances(self) -> Floats:
        between = self._any * self._fewer.variances() + self._share * self._burst**2
        variances: Floats = (1 - self._share) * between + self._share * self._more.variances()
        return variances

    def dips(self) -> Floats:
        dips: Floats = self._any * self._fewer.dips() + self._share * self._burst
        return dips

    def _mixed(self, fewer: Floats, log_more: Floats) -> Floats:
        mixed = (1 - self._share) * fewer + self._share * np.exp(log_more)
        logs: Floats = np.log(mixed, out=np.full(mixed.shape, _NEVER), where=mixed > 0)
        return logs
