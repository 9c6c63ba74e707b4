"""A model that is simulated event by event, within a budget of work."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from burstgate.errors import LimitExceededError
from burstgate.models.base import DEFAULT_SCALES, SIMULATED_BINS
from burstgate.models.simulated import SimulatedModel
from burstgate.models.sources.lasting import NOTHING_LASTS, Lasting, floors
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import SynthesisOptions
from burstgate.traffic.trace import MOST_BYTES_PER_BIN
from burstgate.warnings import BurstgateWarning

MOST_SOURCE_SCALES = 18
MOST_EVENTS_PER_BIN = 4096
LEAST_EVENTS_PER_BIN = 2**-14
MOST_SYNTHESIS_EVENTS = 2**32
LOAD_EVENTS = 2**22

_CHUNK_EVENTS = 2**18
_LOAD_RUNS = 16
_DEFAULTS = SynthesisOptions()


class SourceModel(SimulatedModel):
    """A stationary source. A subclass supplies ``events_per_bin`` and ``_stretches``."""

    event_name: ClassVar[str]

    scales: int | None = Field(
        None,
        ge=1,
        le=MOST_SOURCE_SCALES,
        description="The depth n: 2^0 to 2^n bins are analysed. By default 15, or less for a busy source.",
    )

    @property
    @abstractmethod
    def events_per_bin(self) -> float:
        """The mean number of things that the simulation draws for one bin."""

    @abstractmethod
    def _stretches(self, lengths: Iterator[int], rng: np.random.Generator) -> Iterator[Floats]:
        """Consecutive stretches of one run, with these numbers of bins."""

    def _lasting(self, bins: float) -> Lasting:
        """The rates that long bursts keep up throughout a window of so many bins."""
        return NOTHING_LASTS

    def _check_parameters(self) -> None:
        """Raise ValueError for parameters that do not go together."""

    @model_validator(mode="after")
    def _check_work(self) -> Self:
        self._check_parameters()
        events = self.events_per_bin
        found = f"there are {events:.3g} {self.event_name} a bin"
        if not events <= MOST_EVENTS_PER_BIN:
            raise ValueError(
                f"{found}, and at most {MOST_EVENTS_PER_BIN} are simulated: choose a narrower bin"
            )
        if events < LEAST_EVENTS_PER_BIN:
            raise ValueError(f"{found}, too few to simulate (the least is 2^-14): choose a wider bin")
        if self.depth > self._deepest:
            raise ValueError(f"{found}, which allows scales of at most {self._deepest}")
        if not 1e-30 <= self.bytes_per_bin <= MOST_BYTES_PER_BIN:
            raise ValueError(f"the mean must be from 1e-30 to {MOST_BYTES_PER_BIN:g} bytes per bin")
        return self

    @property
    def depth(self) -> int:
        return self.scales or min(DEFAULT_SCALES, self._deepest)

    @property
    def reach(self) -> None:
        return None

    @property
    def _simulated_bins(self) -> int:
        return min(SIMULATED_BINS, int(LOAD_EVENTS / self.events_per_bin))

    @property
    def _deepest(self) -> int:
        """The depth at which the simulation still holds four of the longest windows."""
        return self._simulated_bins.bit_length() - 3

    @property
    def _runs(self) -> int:
        return min(_LOAD_RUNS, self._simulated_bins >> (self.depth + 1))

    def _simulate(self) -> Floats:
        """Several independent runs: under long-range dependence, one run shows too little."""
        bins = self._simulated_bins // self._runs
        return np.concatenate([self.synthesize(bins, seed) for seed in range(self._runs)])

    @property
    def _simulated_events(self) -> float:
        return self._runs + self._simulated_bins * self.events_per_bin

    def _floors(self, scales: Floats) -> Floats:
        return floors(self._lasting, scales)

    def check_synthesis(self, length: int, options: SynthesisOptions = _DEFAULTS) -> list[BurstgateWarning]:
        warnings = super().check_synthesis(length, options)
        longest = int(MOST_SYNTHESIS_EVENTS / self.events_per_bin)
        if length > longest:
            raise LimitExceededError(
                f"A synthesis draws at most 2^32 {self.event_name}, which is {longest} bins of this model, "
                f"not {length}: ask for fewer.",
                limit=longest,
            )
        return warnings

    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        step = int(_CHUNK_EVENTS / max(self.events_per_bin, 1))
        lengths = (min(step, length - first) for first in range(0, length, step))
        return self._stretches(lengths, np.random.Generator(np.random.SFC64(seed)))
