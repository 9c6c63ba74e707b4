"""The M/G/∞ source: sessions arrive as a Poisson process and send at one rate for a Pareto time.

See Dobrescu and Ionescu, "Large Scale Networks", section 3.3.3.
"""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from pydantic import Field

from burstgate.models.base import Fitted, Mean
from burstgate.models.sources.lasting import Lasting
from burstgate.models.sources.laws import SourceHurst, pareto_for_hurst
from burstgate.models.sources.model import SourceModel
from burstgate.models.sources.moments import fit_bursts
from burstgate.models.sources.runs import Runs
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import FitOptions
from burstgate.traffic import Trace

_MOST_SESSIONS = 100_000


class MgInfinity(SourceModel):
    """Traffic in proportion to the customers of a stationary M/G/∞ queue.

    >>> MgInfinity(bin_seconds=0.01, mean=1000, hurst=0.8).mean_bps
    800000.0
    """

    kind: ClassVar[str] = "mg-infinity"
    event_name: ClassVar[str] = "sessions"

    mean: Mean
    hurst: SourceHurst
    sessions: float = Field(4.0, gt=0, le=_MOST_SESSIONS, description="The mean number under way.")
    session_bins: float = Field(1.0, ge=1e-3, le=1e9, description="The mean length of a session, in bins.")
    steady: float = Field(0.0, ge=0, le=1, description="The share of the mean that flows at a constant rate.")

    @property
    def bytes_per_bin(self) -> float:
        return self.mean

    @property
    def events_per_bin(self) -> float:
        return self.sessions / self.session_bins

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        bursts = fit_bursts(trace.bytes, options.scales, _MOST_SESSIONS)
        model = cls(
            bin_seconds=trace.bin_seconds,
            mean=float(trace.bytes.mean()),
            hurst=bursts.hurst,
            sessions=bursts.active,
            session_bins=bursts.duration,
            steady=bursts.steady,
            scales=bursts.scales,
        )
        return Fitted(model, bursts.warnings)

    def _lasting(self, bins: float) -> Lasting:
        share = pareto_for_hurst(self.session_bins, self.hurst).outlasts(bins)
        return Lasting.of_bursts(self.sessions, share, self.steady)

    def _stretches(self, lengths: Iterator[int], rng: np.random.Generator) -> Iterator[Floats]:
        law, runs = pareto_for_hurst(self.session_bins, self.hurst), Runs()
        under_way = rng.poisson(self.sessions)
        runs.add(np.zeros(under_way), law.draw_residual(under_way, rng))
        for bins in lengths:
            starts = rng.uniform(0, bins, rng.poisson(self.events_per_bin * bins))
            runs.add(starts, starts + law.draw(len(starts), rng))
            yield self.mean * (self.steady + (1 - self.steady) / self.sessions * runs.take(bins))
