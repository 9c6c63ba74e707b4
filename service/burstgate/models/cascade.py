"""The conservative cascade: a parent's mass is split by a multiplier that does not depend on that mass.

The truncated-normal generator, single and double, is the one that Salvador, Nogueira and Valadas compare
with in "Modeling Multifractal IP Traffic". The uniform one is from Alzate, "Generation of Simulated
Fractal and Multifractal Traffic".
"""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import erf, erfinv, gammainc

from burstgate.models.base import DEFAULT_SCALES, Fitted, Mean, Model, Parameters
from burstgate.models.splitting.model import MOST_TREE_SCALES, SplittingModel, Tree
from burstgate.models.splitting.pyramid import sibling_rates
from burstgate.models.splitting.roots import MOST_ROOTS, Weight, draw_roots, fit_roots
from burstgate.models.tree import share_out, tree_chunks
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import FitOptions, Generator
from burstgate.traffic.trace import MOST_BYTES_PER_BIN, Trace
from burstgate.warnings import BurstgateWarning

_WIDEST = 100.0
_UNIFORM_VARIANCE = 1 / 3

Spread = Annotated[float, Field(ge=0, le=_WIDEST)]
Amount = Annotated[float, Field(ge=0, le=MOST_BYTES_PER_BIN)]


class Multipliers(Tree):
    """One cascade. The left child gets (1 + A) / 2 of its parent, with A symmetric on [-1, 1]."""

    generator: Generator = "truncated-normal"
    spreads: tuple[Spread, ...] = Field(
        max_length=MOST_TREE_SCALES,
        description="By scale, finest first: the deviation of A before truncation, or its bound if uniform.",
    )
    roots: tuple[tuple[Amount, Weight], ...] = Field(
        min_length=1, max_length=MOST_ROOTS, description="Pairs of a tree's amount per bin and its weight."
    )

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        if self.generator == "uniform" and max(self.spreads, default=0) > 1:
            raise ValueError("the spread of a uniform generator is at most 1")
        return self

    @property
    def average(self) -> float:
        values, weights = np.array(self.roots).T
        return float(np.average(values, weights=weights))

    def check_depth(self, depth: int) -> None:
        if len(self.spreads) != depth:
            raise ValueError(f"{depth} scales need as many spreads, not {len(self.spreads)}")

    def leaves(self, length: int, seed: int, depth: int) -> Iterator[Floats]:
        values, weights = np.array(self.roots).T
        return tree_chunks(length, seed, depth, partial(draw_roots, values * 2**depth, weights), self._split)

    def _split(self, level: int, parents: Floats, rng: np.random.Generator) -> Floats:
        spread, uniform = self.spreads[level], rng.uniform(-1, 1, len(parents))
        if self.generator == "uniform" or spread < 1e-15:
            multipliers = spread * uniform
        else:
            width = spread * np.sqrt(2)
            multipliers = np.clip(width * erfinv(uniform * erf(1 / width)), -1, 1)
        return share_out(parents, (1 + multipliers) / 2)


class _ShortForm(Parameters):
    mean: Mean
    generator: Generator = "uniform"
    spread: Spread = 0.6
    scales: int = Field(DEFAULT_SCALES, ge=1, le=MOST_TREE_SCALES)


class Cascade(SplittingModel[Multipliers]):
    """A conservative cascade. The short form ``{mean}`` is Alzate's: A uniform on [-0.6, 0.6].

    >>> model = Cascade.model_validate({"bin_seconds": 1, "mean": 5, "scales": 4})
    >>> round(model.synthesize(16, seed=1).sum())
    80
    """

    kind: ClassVar[str] = "cascade"
    fit_options: ClassVar[frozenset[str]] = frozenset({"scales", "double", "generator"})

    @model_validator(mode="before")
    @classmethod
    def _expand_short_form(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.keys() & {"bytes", "packets", "sizes"}:
            return given
        common = {key: value for key, value in given.items() if key in Model.model_fields}
        short = _ShortForm.model_validate({key: given[key] for key in given.keys() - common.keys()})
        tree = {
            "generator": short.generator,
            "spreads": [short.spread] * short.scales,
            "roots": [[short.mean, 1]],
        }
        return common | {"scales": short.scales, "bytes": tree}

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        return cls._fit_trees(
            trace, options, partial(_fit_multipliers, options.generator or "truncated-normal")
        )


def _fit_multipliers(
    generator: Generator, name: str, series: Floats, depth: int
) -> tuple[Multipliers, list[BurstgateWarning]]:
    """Give A, at each scale, the variance that reproduces the series' wavelet energy there."""
    variances = np.array(
        [
            np.square(left - right).sum() / (np.square(left + right).sum() or 1)
            for left, right in sibling_rates(series / series.max(), depth)
        ]
    )
    spreads = np.sqrt(np.minimum(3 * variances, 1)) if generator == "uniform" else _deviations(variances)
    roots = tuple(zip(*(column.tolist() for column in fit_roots(series, depth)), strict=True))
    tree = Multipliers(generator=generator, spreads=tuple(spreads.tolist()), roots=roots)
    clipped = np.count_nonzero(variances > _UNIFORM_VARIANCE)
    if not clipped:
        return tree, []
    detail = (
        f"At {clipped} of {depth} scales the {name} split more unevenly than a {generator} generator can, "
        "so the model understates bursts: try the lsystem or measured kind."
    )
    return tree, [BurstgateWarning("generator_too_narrow", detail)]


def _deviations(variances: Floats) -> Floats:
    """The deviations of the normal laws that have these variances once they are cut to [-1, 1]."""
    deviations = np.geomspace(0.1, _WIDEST, 2000)
    edge = 0.5 / deviations**2
    truncated = deviations**2 * gammainc(1.5, edge) / gammainc(0.5, edge)
    return np.where(variances < truncated[0], np.sqrt(variances), np.interp(variances, truncated, deviations))
