"""The ``poisson`` kind."""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from burstgate.models.base import Fitted, ScaledModel
from burstgate.models.degenerate import degenerate_trace
from burstgate.models.depth import choose_depth
from burstgate.models.poisson.marginals import PoissonMarginals
from burstgate.numeric.arrays import Floats
from burstgate.queueing.load import FlowLoad
from burstgate.schemas.options import FitOptions, SynthesisOptions
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

_LEAST_PACKETS, _MOST_PACKETS = 1e-9, 1e12
_CHUNK_BINS = 2**18
_LEAST_BLOCKS = 32
_NOTABLE_DISPERSION = 2.5


class Poisson(ScaledModel):
    """A Poisson number of equal packets in every bin, independent of the other bins.

    >>> Poisson(bin_seconds=0.01, mean=3000).packets_per_bin
    2.0
    """

    kind: ClassVar[str] = "poisson"

    packet_bytes: float = Field(default=1500.0, gt=0, description="The size of every packet.")

    @model_validator(mode="after")
    def _check_rate(self) -> Self:
        if not _LEAST_PACKETS <= self.packets_per_bin <= _MOST_PACKETS:
            raise ValueError(
                f"mean over packet_bytes must be from {_LEAST_PACKETS:g} to {_MOST_PACKETS:g} packets a bin"
            )
        return self

    @property
    def packets_per_bin(self) -> float:
        """The mean number of arrivals in one bin."""
        return self.mean / self.packet_bytes

    @property
    def reach(self) -> None:
        return None

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        """Packets have the trace's mean size or, if that is unknown, the one that gives a bin's variance."""
        depth, warnings = choose_depth(len(trace), options.scales)
        mean = float(trace.bytes.mean())
        shares = trace.bytes / trace.bytes.max()
        shares /= shares.mean()
        counted = 0 if trace.packets is None else float(trace.packets.mean())
        packets = counted or 1 / max(float(shares.var()), 2 / _MOST_PACKETS)
        model = cls(bin_seconds=trace.bin_seconds, mean=mean, packet_bytes=mean / packets, scales=depth)
        return Fitted(model, (*warnings, *degenerate_trace(trace.bytes), *_bursts_ignored(shares, packets)))

    def _make_load(self) -> FlowLoad:
        def law(scales: Floats) -> PoissonMarginals:
            rates = self.packets_per_bin * np.maximum(scales, 1)
            return PoissonMarginals(rates, self.packet_bytes * np.minimum(scales, 1))

        return FlowLoad(bin_seconds=self.bin_seconds, mean=self.mean, depth=self.scales, law=law)

    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        rng = np.random.Generator(np.random.SFC64(seed))
        for start in range(0, length, _CHUNK_BINS):
            packets = rng.poisson(self.packets_per_bin, min(_CHUNK_BINS, length - start))
            yield packets.astype(np.float64) * self.packet_bytes


def _bursts_ignored(shares: Floats, packets: float) -> list[BurstgateWarning]:
    """A warning if, at some scale, the trace varies far more than Poisson arrivals do."""
    dispersions, sums = [float(shares.var()) * packets], shares
    while len(sums) >= 2 * _LEAST_BLOCKS:
        sums = sums[:-1:2] + sums[1::2]
        dispersions.append(float(sums.var()) * packets / 2 ** len(dispersions))
    level = int(np.argmax(dispersions))
    if dispersions[level] <= _NOTABLE_DISPERSION:
        return []
    detail = (
        f"Over {1 << level} bin(s) the trace has {dispersions[level]:.3g} times the variance of Poisson "
        "arrivals, so this model understates queues: use it only as a baseline."
    )
    return [BurstgateWarning("bursts_ignored", detail)]
