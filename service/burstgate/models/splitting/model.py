"""A model made of one tree for bytes, or of two for packets and their mean size."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import ClassVar, Generic, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from burstgate.errors import InvalidRequestError, LimitExceededError, UnsuitableTraceError
from burstgate.models.base import SIMULATED_BINS, Fitted, Parameters
from burstgate.models.degenerate import degenerate_trace
from burstgate.models.depth import choose_depth
from burstgate.models.simulated import SimulatedModel
from burstgate.models.splitting.records import Rounder, packet_list
from burstgate.models.splitting.series import series_to_fit
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import MOST_SYNTHESIS_BINS, FitOptions, SynthesisOptions
from burstgate.traffic.trace import MOST_BYTES_PER_BIN, Trace
from burstgate.warnings import BurstgateWarning

MOST_TREE_SCALES = 20
"""The marginals come from a simulation, which must hold a whole tree."""

_DEFAULT_MOST_SCALES = 17
_SIMULATED_TREES = 32
_MOST_SIMULATED_BINS = 2**22
_DEFAULTS = SynthesisOptions()
_COLUMNS = {
    "bytes": ("bytes",),
    "packets-and-sizes": ("bytes", "packets", "mean_packet_bytes"),
    "packet-list": ("time_seconds", "bytes"),
}


class Tree(Parameters):
    """A way to draw one series by splitting."""

    @property
    @abstractmethod
    def average(self) -> float:
        """The mean of the series."""

    @abstractmethod
    def check_depth(self, depth: int) -> None:
        """Raise ValueError unless the parameters cover exactly that many scales."""

    @abstractmethod
    def leaves(self, length: int, seed: int, depth: int) -> Iterator[Floats]:
        """The series, in the chunks of ``tree_chunks``."""


TreeT = TypeVar("TreeT", bound=Tree)
FitTree = Callable[[str, Floats, int], tuple[TreeT, list[BurstgateWarning]]]
"""Fits a tree, given the name of its parameter, its series and the depth."""


class SplittingModel(SimulatedModel, Generic[TreeT]):
    """Either ``bytes``, or independent ``packets`` and ``sizes`` whose product is the traffic."""

    synthesis_options: ClassVar[frozenset[str]] = frozenset({"records"})

    scales: int = Field(ge=1, le=MOST_TREE_SCALES, description="The depth n: a tree spans 2^n bins.")
    bytes: TreeT | None = None
    packets: TreeT | None = None
    sizes: TreeT | None = None

    @model_validator(mode="after")
    def _check_trees(self) -> Self:
        if (self.packets is None) != (self.sizes is None) or (self.bytes is None) == (self.packets is None):
            raise ValueError("give either bytes, or both packets and sizes")
        for tree in self._trees:
            tree.check_depth(self.scales)
        if not 1e-30 <= self.bytes_per_bin <= MOST_BYTES_PER_BIN:
            raise ValueError(f"the mean must be from 1e-30 to {MOST_BYTES_PER_BIN:g} bytes per bin")
        return self

    @property
    def _trees(self) -> list[TreeT]:
        return [tree for tree in (self.bytes, self.packets, self.sizes) if tree is not None]

    @property
    def bytes_per_bin(self) -> float:
        return float(np.prod([tree.average for tree in self._trees]))

    @property
    def depth(self) -> int:
        return self.scales

    @classmethod
    def _fit_trees(cls, trace: Trace, options: FitOptions, fit_tree: FitTree[TreeT]) -> Fitted:
        if options.scales is not None and options.scales > MOST_TREE_SCALES:
            raise UnsuitableTraceError(
                f"A {cls.kind} model has at most {MOST_TREE_SCALES} scales: choose fewer."
            )
        depth, warnings = choose_depth(len(trace), options.scales)
        depth = options.scales or min(depth, _DEFAULT_MOST_SCALES)
        series, found = series_to_fit(trace, options.double)
        warnings += found + degenerate_trace(trace.bytes)
        trees = {}
        for name, values in series.items():
            trees[name], found = fit_tree(name, values, depth)
            warnings += found
        model = cls.model_validate({"bin_seconds": trace.bin_seconds, "scales": depth, **trees})
        return Fitted(model, tuple(warnings))

    def _simulate(self) -> Floats:
        bins = min(max(_SIMULATED_TREES << self.scales, SIMULATED_BINS), _MOST_SIMULATED_BINS)
        return self.synthesize(bins, seed=0)

    def columns(self, options: SynthesisOptions = _DEFAULTS) -> tuple[str, ...]:
        return _COLUMNS[options.records or "bytes"]

    def check_synthesis(self, length: int, options: SynthesisOptions = _DEFAULTS) -> list[BurstgateWarning]:
        warnings = super().check_synthesis(length, options)
        if options.records in (None, "bytes"):
            return warnings
        if self.packets is None:
            raise InvalidRequestError(
                f"This {self.kind} model knows bytes but no packets: "
                "leave out records, or fit it to a capture or a packet list."
            )
        expected = self.packets.average * length
        if options.records == "packet-list" and expected > MOST_SYNTHESIS_BINS:
            raise LimitExceededError(
                f"The list would hold about {expected:.3g} packets, and the limit is {MOST_SYNTHESIS_BINS} "
                "(2^28): ask for fewer bins, or for packets-and-sizes.",
                limit=MOST_SYNTHESIS_BINS,
            )
        return warnings

    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        if self.bytes is not None:
            return self.bytes.leaves(length, seed, self.scales)
        bins = self._packets_and_sizes(length, seed)
        if options.records == "packet-list":
            return packet_list(bins, self.bin_seconds)
        if options.records == "packets-and-sizes":
            return (np.column_stack([count * size, count, size * (count > 0)]) for count, size in bins)
        return (count * size for count, size in bins)

    def _packets_and_sizes(self, length: int, seed: int) -> Iterator[tuple[Floats, Floats]]:
        rng = np.random.default_rng(seed)
        rates, sizes = (tree.leaves(length, int(rng.integers(2**63)), self.scales) for tree in self._trees)
        return zip(map(Rounder(rng.random()), rates), sizes, strict=True)
