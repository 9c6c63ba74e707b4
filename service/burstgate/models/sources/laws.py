"""Laws of positive quantities: sizes, periods and multipliers."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy.special import gammaincc, ndtr

from burstgate.models.base import Parameters
from burstgate.numeric.arrays import Floats

_LONGEST = 1e40
_SHAPES = {"pareto": (1.02, 100), "lognormal": (0, 2.5), "gamma": (0.1, 1e6), "weibull": (0.25, 100)}

SourceHurst = Annotated[float, Field(ge=0.5, le=0.99, description="The Hurst parameter H.")]
Size = int | tuple[int, ...]


class Law(Parameters):
    """A law by its mean and shape: Pareto's α, the deviation of a log-normal's logarithm, or k."""

    law: Literal["pareto", "lognormal", "gamma", "weibull"]
    mean: float = Field(ge=1e-9, le=1e15)
    shape: float

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        least, most = _SHAPES[self.law]
        if not least <= self.shape <= most:
            raise ValueError(f"the shape of a {self.law} law must be from {least:g} to {most:g}")
        return self

    def draw(self, size: Size, rng: np.random.Generator) -> Floats:
        """Independent values."""
        return self._draw(size, rng, bias=0)

    def draw_residual(self, size: Size, rng: np.random.Generator) -> Floats:
        """What is left of the period that is under way at a random instant.

        That period is drawn in proportion to its length, and the instant is uniform in it.
        """
        return self._draw(size, rng, bias=1) * rng.random(size)

    def survival(self, levels: Floats) -> Floats:
        """The probability of a value above each positive level."""
        return self._survival(levels, bias=0)

    def outlasts(self, time: float) -> float:
        """The probability that the period under way at a random instant goes on for this long."""
        level = np.array(time)
        return max(float(self._survival(level, bias=1) - time / self.mean * self.survival(level)), 0.0)

    def _survival(self, levels: Floats, bias: int) -> Floats:
        """That of the law's density times x^bias."""
        shape, ratios = self.shape, levels / self.mean
        found: ArrayLike
        if self.law == "pareto":
            found = np.minimum((shape - 1) / shape / ratios, 1) ** (shape - bias)
        elif self.law == "lognormal":
            found = ndtr((bias - 0.5) * shape - np.log(ratios) / max(shape, 1e-30))
        elif self.law == "gamma":
            found = gammaincc(shape + bias, ratios * shape)
        else:
            powers = np.minimum(ratios * math.gamma(1 + 1 / shape), _LONGEST ** (1 / shape)) ** shape
            found = gammaincc(1 + bias / shape, powers)
        return np.asarray(found, np.float64)

    def _draw(self, size: Size, rng: np.random.Generator, bias: int) -> Floats:
        """Values with the law's density times x^bias."""
        shape = self.shape
        if self.law == "pareto":
            exponents = np.minimum(rng.standard_exponential(size) / (shape - bias), math.log(_LONGEST))
            return self.mean * (shape - 1) / shape * np.exp(exponents)
        if self.law == "lognormal":
            return self.mean * rng.lognormal((bias - 0.5) * shape**2, shape, size)
        if self.law == "gamma":
            return rng.gamma(shape + bias, self.mean / shape, size)
        return (
            self.mean / math.gamma(1 + 1 / shape) * rng.standard_gamma(1 + bias / shape, size) ** (1 / shape)
        )


def pareto_for_hurst(mean: float, hurst: float) -> Law:
    """The periods that give a superposition of sources this Hurst parameter: α = 3 - 2H."""
    return Law(law="pareto", mean=mean, shape=max(3 - 2 * hurst, _SHAPES["pareto"][0]))
