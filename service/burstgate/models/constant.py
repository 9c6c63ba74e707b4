"""Traffic at a constant rate."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from burstgate.models.base import Fitted, Mean, Model
from burstgate.numeric.arrays import Floats
from burstgate.queueing.gaussian import gaussian_load
from burstgate.queueing.load import FlowLoad
from burstgate.schemas.options import FitOptions, SynthesisOptions
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

_CHUNK_BINS = 2**18


class Constant(Model):
    """The same amount in every bin."""

    kind: ClassVar[str] = "constant"
    fit_options: ClassVar[frozenset[str]] = frozenset()

    mean: Mean

    @property
    def bytes_per_bin(self) -> float:
        return self.mean

    @property
    def depth(self) -> int:
        return 1

    @property
    def reach(self) -> None:
        return None

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        mean, peak = float(trace.bytes.mean()), float(trace.bytes.max())
        model = cls(bin_seconds=trace.bin_seconds, mean=mean)
        if peak <= mean * (1 + 1e-9):
            return Fitted(model)
        detail = f"The trace peaks at {peak / mean:.3g} times its mean, and a constant model ignores that."
        return Fitted(model, (BurstgateWarning("bursts_ignored", detail),))

    def _make_load(self) -> FlowLoad:
        return gaussian_load(self.bin_seconds, self.mean, np.zeros_like, self.depth)

    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        for start in range(0, length, _CHUNK_BINS):
            yield np.full(min(_CHUNK_BINS, length - start), self.mean)
