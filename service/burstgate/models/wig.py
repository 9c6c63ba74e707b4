"""The wavelet-domain independent Gaussian model (WIG).

From Ribeiro, Riedi, Crouse and Baraniuk, *Multiscale Queuing Analysis of
Long-Range-Dependent Network Traffic*.
"""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from burstgate.models import haar
from burstgate.models.base import Fitted, Spread
from burstgate.models.depth import choose_depth
from burstgate.models.tree import interleave, tree_chunks
from burstgate.models.wavelet import WaveletModel
from burstgate.numeric.arrays import Floats
from burstgate.queueing.gaussian import gaussian_load
from burstgate.queueing.load import FlowLoad
from burstgate.schemas.options import MOST_SCALES, FitOptions, SynthesisOptions
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

_NEGATIVES_WITHIN_STDS = 4


class Wig(WaveletModel):
    """A Gaussian root, and an independent Gaussian difference between the halves of every node."""

    kind: ClassVar[str] = "wig"

    root_std: Spread | None = Field(
        default=None, description="Standard deviation of the bytes in 2^scales bins."
    )
    detail_stds: list[Spread] | None = Field(
        default=None,
        max_length=MOST_SCALES,
        description="Standard deviation of left half minus right half, at each level, finest first.",
    )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self._check_form(root_std=self.root_std, detail_stds=self.detail_stds)
        return self

    @property
    def energies(self) -> haar.Energies:
        """The tree's second moments, from either form."""
        if self.root_std is None or self.detail_stds is None:
            return self._short_form_energies()
        return haar.Energies(self.mean, np.square(self.detail_stds), self.root_std**2)

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        depth, warnings = choose_depth(len(trace), options.scales)
        energies, _ = haar.measure(trace.bytes, depth)
        model = cls(
            bin_seconds=trace.bin_seconds,
            mean=energies.mean,
            scales=depth,
            root_std=energies.root_variance**0.5,
            detail_stds=np.sqrt(energies.details).tolist(),
        )
        return Fitted(model, (*warnings, *energies.warnings(), *model._negatives()))

    def check_synthesis(self, length: int, options: SynthesisOptions | None = None) -> list[BurstgateWarning]:
        return super().check_synthesis(length, options or SynthesisOptions()) + self._negatives()

    def _negatives(self) -> list[BurstgateWarning]:
        std = self.energies.variances[0] ** 0.5
        detail = (
            f"A bin's standard deviation is {std / self.mean:.2g} times its mean, so Gaussian traffic holds "
            "negative values and understates bursts: prefer the kind measured or mwm."
        )
        return (
            [BurstgateWarning("negative_values", detail)] if self.mean < _NEGATIVES_WITHIN_STDS * std else []
        )

    def _make_load(self) -> FlowLoad:
        variances = self.energies.variances
        if not variances[0]:
            return gaussian_load(self.bin_seconds, self.mean, np.zeros_like, self.depth)
        logs = np.log2(np.maximum(variances, variances[0] * 1e-30))
        growth = np.clip(logs[-1] - logs[-2], 1, 2)

        def variance(scales: Floats) -> Floats:
            octaves = np.log2(scales)
            beyond = growth * np.maximum(octaves - self.depth, 0)
            between: Floats = np.exp2(np.interp(octaves, np.arange(len(logs)), logs) + beyond)
            return between

        return gaussian_load(self.bin_seconds, self.mean, variance, self.depth)

    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        energies = self.energies

        def roots(count: int, rng: np.random.Generator) -> Floats:
            return rng.normal(self.mean * 2**self.depth, energies.root_variance**0.5, count)

        def split(level: int, parents: Floats, rng: np.random.Generator) -> Floats:
            left = (parents + rng.normal(0, energies.details[level] ** 0.5, len(parents))) / 2
            return interleave(left, parents - left)

        return tree_chunks(length, seed, self.depth, roots, split)
