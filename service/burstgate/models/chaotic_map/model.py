"""The ``chaotic-map`` kind."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from burstgate.models.base import Mean
from burstgate.models.chaotic_map.measure import invariant_measure
from burstgate.models.chaotic_map.orbits import iterate
from burstgate.models.sources.laws import SourceHurst, pareto_for_hurst
from burstgate.models.sources.model import MOST_EVENTS_PER_BIN, SourceModel
from burstgate.numeric.arrays import Floats
from burstgate.numeric.compiled import compiled


class ChaoticMap(SourceModel):
    """Independent sources, each of which sends in the bins where its state is at the threshold or above.

    >>> ChaoticMap(bin_seconds=0.01, mean=1000, hurst=0.875).exponent
    1.8
    """

    kind: ClassVar[str] = "chaotic-map"
    event_name: ClassVar[str] = "steps of the map"

    mean: Mean
    map: Literal["intermittent", "linear"] = "intermittent"
    hurst: SourceHurst | None = None
    threshold: float = Field(
        default=0.7, ge=0.05, le=0.95, description="The state d at which a source is ON."
    )
    sources: int = Field(default=16, ge=1, le=MOST_EVENTS_PER_BIN)

    def _check_parameters(self) -> None:
        if self.map == "intermittent" and self.hurst is None:
            raise ValueError("the intermittent map needs hurst")
        if self.map == "linear" and self.hurst not in (None, 0.5):
            raise ValueError("the linear map has no long memory: leave out hurst")

    @property
    def exponent(self) -> float:
        """The m of x + c·x^m. OFF periods have a Pareto tail of index 1 / (m − 1), which is 3 − 2H."""
        if self.map == "linear" or self.hurst is None:
            return 1.0
        return 1 + 1 / pareto_for_hurst(1, self.hurst).shape

    @property
    def bytes_per_bin(self) -> float:
        return self.mean

    @property
    def peak_bytes_per_bin(self) -> float:
        return self.mean / invariant_measure(self.threshold, self.exponent).duty

    @property
    def events_per_bin(self) -> float:
        return self.sources

    def _stretches(self, lengths: Iterator[int], rng: np.random.Generator) -> Iterator[Floats]:
        states = invariant_measure(self.threshold, self.exponent).draw(self.sources, rng)
        rate = self.peak_bytes_per_bin / self.sources
        for bins in lengths:
            yield rate * compiled(iterate, checked=False)(states, bins, self.threshold, self.exponent, rng)
