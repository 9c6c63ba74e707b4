"""The MWM's parameters, fit and synthesis."""

from collections import deque
from collections.abc import Iterator
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from burstgate.errors import UnsuitableTraceError
from burstgate.models import haar
from burstgate.models.base import Fitted, Parameters
from burstgate.models.depth import choose_depth
from burstgate.models.mwm.factors import LEAST_SHAPE, MOST_SHAPE, Factor
from burstgate.models.mwm.marginals import fan_law, product_law
from burstgate.models.mwm.peaked import compiled_share
from burstgate.models.tree import tree_chunks
from burstgate.models.wavelet import WaveletModel
from burstgate.numeric.arrays import Floats
from burstgate.queueing.load import FlowLoad
from burstgate.schemas.options import MOST_SCALES, FitOptions, SynthesisOptions
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

Shape = Annotated[float, Field(ge=LEAST_SHAPE, le=MOST_SHAPE)]
PointMass = Annotated[float, Field(ge=0, lt=1)]

_MOST_STD_OF_MEAN = 1e4
_MOST_ROOT_SKEW = 1e10
_SYMMETRIC_UP_TO = 0.998
_EXTREME_SHAPE = 0.1
_MOST_VARIANCE_IN_POINT_MASS = 0.9
_COMPILED_FROM_BINS = 2**23
"""A shorter trace is drawn in less time than numba takes to load."""


class Root(Parameters):
    """The beta(p, q) law of the traffic in a whole tree, stretched to the model's mean."""

    p: Shape
    q: Annotated[float, Field(ge=LEAST_SHAPE, le=2 * MOST_SHAPE)]

    @model_validator(mode="after")
    def _not_too_skewed(self) -> Self:
        if not 1 / _MOST_ROOT_SKEW <= self.p / self.q <= _MOST_ROOT_SKEW:
            raise ValueError(f"p and q may differ by a factor of {_MOST_ROOT_SKEW:g} at most")
        return self


class Mwm(WaveletModel):
    """A beta root, shared out down a binary tree by a symmetric beta multiplier at each level."""

    kind: ClassVar[str] = "mwm"
    fit_options: ClassVar[frozenset[str]] = frozenset({"scales", "root", "point_mass"})

    root: Root | None = None
    shapes: list[Shape] | None = Field(
        default=None,
        max_length=MOST_SCALES,
        description="The beta shape p of each level's multiplier, finest first.",
    )
    point_masses: list[PointMass] | None = Field(
        default=None, max_length=MOST_SCALES, description="The probability that a level's multiplier is ±1."
    )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        optional = {} if self.point_masses is None else {"point_masses": self.point_masses}
        self._check_form(root=self.root, shapes=self.shapes, **optional)
        if self.std is not None and self.point_masses is not None:
            raise ValueError("point_masses goes with root and shapes, not with the short form")
        if (self.std or 0) > self.mean * _MOST_STD_OF_MEAN:
            raise ValueError(f"std may be {_MOST_STD_OF_MEAN:g} times the mean at most")
        return self

    @property
    def factors(self) -> tuple[Factor, list[Factor]]:
        """The root, and the multipliers from the finest level to the coarsest, from either form."""
        if self.root is None or self.shapes is None:
            energies = self._short_form_energies()
            return _root(energies), [Factor.with_moments(0.5, v) for v in energies.multiplier_variances]
        masses = self.point_masses or [0.0] * self.scales
        return Factor(self.root.p, self.root.q), [
            Factor(p, p, mass) for p, mass in zip(self.shapes, masses, strict=True)
        ]

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        depth, warnings = choose_depth(len(trace), options.scales)
        energies, roots = haar.measure(trace.bytes, depth)
        root = _root(energies, float(roots.max()), options.root)
        variances = energies.multiplier_variances
        masses = _point_masses(trace.bytes, variances) if options.point_mass else np.zeros(depth)
        shapes = [Factor.with_moments(0.5, v).p for v in ((variances - masses) / (1 - masses)).tolist()]
        model = cls(
            bin_seconds=trace.bin_seconds,
            mean=energies.mean,
            scales=depth,
            root=Root(p=root.p, q=root.q),
            shapes=shapes,
            point_masses=masses.tolist() if options.point_mass else None,
        )
        if min(shapes) < _EXTREME_SHAPE:
            detail = (
                f"A multiplier's shape is {min(shapes):.2g}: at that scale nearly all traffic falls "
                "in one half. The kind measured, point_mass=true or a wider bin suits such traffic better."
            )
            warnings.append(BurstgateWarning("extreme_shapes", detail))
        return Fitted(model, (*warnings, *energies.warnings()))

    def _make_load(self) -> FlowLoad:
        return FlowLoad(
            bin_seconds=self.bin_seconds,
            mean=self.mean,
            depth=self.depth,
            law=product_law(self.mean, *self.factors),
            fan_law=fan_law(self.mean, *self.factors),
        )

    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        return self._leaves(length, seed)

    def _fill(self, series: Floats, seed: int, options: SynthesisOptions) -> None:
        deque(self._leaves(len(series), seed, series), maxlen=0)

    def _leaves(self, length: int, seed: int, into: Floats | None = None) -> Iterator[Floats]:
        root, multipliers = self.factors
        bound = self.mean * 2.0**self.depth / root.mean
        share = compiled_share() if length >= _COMPILED_FROM_BINS else None
        return tree_chunks(
            length,
            seed,
            self.depth,
            roots=lambda count, rng: bound * rng.beta(root.p, root.q, count),
            split=lambda level, parents, rng: multipliers[level].split(parents, rng, share),
            into=into,
        )


def _root(energies: haar.Energies, largest: float = 0.0, wanted: str | None = None) -> Factor:
    """The root's law. A symmetric beta cannot have a standard deviation as large as its mean."""
    mean = energies.mean * 2.0 ** len(energies.details)
    spread = energies.root_variance / mean**2
    if wanted == "symmetric" and spread > _SYMMETRIC_UP_TO:
        raise UnsuitableTraceError(
            f"At the coarsest scale the standard deviation is {spread**0.5:.3g} times the mean, "
            "more than a symmetric root can hold: use root=asymmetric, or leave root out."
        )
    if wanted == "asymmetric" or spread > _SYMMETRIC_UP_TO:
        # The bound leaves room above the largest root seen, and keeps q at 2 or more.
        return Factor.with_moments(1 / max(1.5 * largest / mean, 3 + 4 * spread), spread)
    return Factor.with_moments(0.5, spread)


def _point_masses(series: Floats, variances: Floats) -> Floats:
    """At each level, the share of non-empty nodes with an empty half, as far as the variance allows."""
    nodes, shares = haar.whole_trees(series, len(variances)) > 0, []
    for _ in variances:
        left, right = nodes[0::2], nodes[1::2]
        nodes = left | right
        shares.append(np.count_nonzero(left ^ right) / np.count_nonzero(nodes))
    return np.minimum(shares, _MOST_VARIANCE_IN_POINT_MASS * variances)
