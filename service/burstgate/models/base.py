"""What every kind of model offers."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from inspect import getattr_static
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from burstgate.errors import InvalidRequestError, LimitExceededError
from burstgate.models.packets import HEADER_BYTES, PAYLOAD_BYTES
from burstgate.numeric.arrays import Floats
from burstgate.queueing.load import FlowLoad
from burstgate.queueing.periodic import as_periodic_packets
from burstgate.schemas.options import MOST_SCALES, MOST_SYNTHESIS_BINS, FitOptions, Options, SynthesisOptions
from burstgate.traffic.trace import MOST_BYTES_PER_BIN, Trace
from burstgate.warnings import BurstgateWarning

LEAST_MEAN = 1e-30

Mean = Annotated[float, Field(ge=LEAST_MEAN, le=MOST_BYTES_PER_BIN, description="Bytes per bin, or a rate.")]
Std = Annotated[
    float, Field(ge=0, le=MOST_BYTES_PER_BIN, description="Standard deviation of one bin: bytes, or a rate.")
]
Spread = Annotated[float, Field(ge=0, le=MOST_BYTES_PER_BIN * 2**MOST_SCALES)]
Hurst = Annotated[float, Field(gt=0, lt=1, description="The Hurst parameter H.")]
Scales = Annotated[int, Field(ge=1, le=MOST_SCALES, description="The depth n: 2^0 to 2^n bins are analysed.")]

DEFAULT_SCALES = 15
SIMULATED_BINS = 2**20
COMMON_FIT_OPTIONS = frozenset({"frames"})
_DEFAULTS = SynthesisOptions()
_LATER_SWITCHES = frozenset({"at_once", "frames"})
"""Left out while they are off, so that a server which predates them still takes the model."""


class Parameters(BaseModel):
    """An immutable, checked set of numbers."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


@dataclass(frozen=True)
class Fitted:
    """A fitted model, and the warnings that the fit raised."""

    model: "Model"
    warnings: tuple[BurstgateWarning, ...] = ()


class Model(Parameters):
    """An immutable parameter set that can give its marginals and draw a trace.

    The fields of a subclass are its public ``parameters``. It supplies ``bytes_per_bin``, ``depth``,
    ``_make_load`` and ``_draw``, and ``fit`` if it can be fitted.
    """

    kind: ClassVar[str]
    fit_options: ClassVar[frozenset[str]] = frozenset({"scales"})
    synthesis_options: ClassVar[frozenset[str]] = frozenset()

    bin_seconds: float = Field(gt=0, exclude=True)
    fitted_bins: int | None = Field(
        default=None, ge=1, le=2**40, description="The length of the trace that the model was fitted to."
    )
    packet_bytes: float | None = Field(
        default=None, ge=1, le=MOST_BYTES_PER_BIN, description="The mean size of a packet on the wire."
    )
    at_once: bool = Field(
        default=False,
        description="Whether a bin's bytes leave in one burst, as a frame or a voice packet does.",
    )

    @property
    @abstractmethod
    def bytes_per_bin(self) -> float:
        """The mean amount in one bin."""

    @property
    @abstractmethod
    def depth(self) -> int:
        """The n for which the queue analysis spans 2^0 to 2^n bins."""

    @property
    def mean_bps(self) -> float:
        """The mean rate in bit/s."""
        return self.bytes_per_bin * 8 / self.bin_seconds

    @property
    def full_packet_bytes(self) -> float | None:
        """The size of the packets that a bin's bytes are cut into; None if the model knows no packets."""
        if self.at_once:
            return max(self.packet_bytes or 0, PAYLOAD_BYTES + HEADER_BYTES)
        return self.packet_bytes

    @property
    def reach(self) -> int | None:
        """The number of bins beyond which synthetic traffic is uncorrelated; None if there is none."""
        return 1 << self.depth

    def parameters(self) -> dict[str, Any]:
        """The JSON form, from which ``build`` makes an equal model."""
        unset = {name for name in _LATER_SWITCHES if not getattr(self, name, True)}
        return self.model_dump(mode="json", exclude_none=True, exclude=unset)

    @classmethod
    def fit(cls, trace: Trace, options: FitOptions) -> Fitted:
        """Fit this kind to a trace that ``registry.fit`` has checked."""
        raise NotImplementedError

    @classmethod
    def fit_with_detail(cls, trace: Trace, detail: Trace, options: FitOptions) -> Fitted:
        """Fit the level to a long, coarse trace, and the bursts to a short, fine one."""
        raise NotImplementedError

    @classmethod
    def is_fittable(cls) -> bool:
        """Whether the kind supplies ``fit``."""
        return getattr_static(cls, "fit") is not getattr_static(Model, "fit")

    @classmethod
    def check_fit(cls, options: FitOptions, with_detail: bool = False) -> None:
        """Refuse a fit that no trace could make succeed, before any is read."""
        if not cls.is_fittable():
            raise InvalidRequestError(
                f"A {cls.kind} model cannot be fitted to a trace: store it from its parameters instead."
            )
        if with_detail and "fit_with_detail" not in vars(cls):
            raise InvalidRequestError(
                f"The option detail does not apply to a {cls.kind} model: fit the kind measured."
            )
        cls.check_options(options, cls.fit_options | COMMON_FIT_OPTIONS)

    @cached_property
    def load(self) -> FlowLoad:
        """All that the queue formulas know of this model. The first use may take a second."""
        load = replace(
            self._make_load(),
            fitted_bins=self.fitted_bins,
            packet_bytes=self.packet_bytes,
            at_once=self.at_once,
        )
        return as_periodic_packets(load)

    @abstractmethod
    def _make_load(self) -> FlowLoad:
        """The marginals, in closed form or from a sample."""

    def check_synthesis(self, length: int, options: SynthesisOptions = _DEFAULTS) -> list[BurstgateWarning]:
        """Refuse a synthesis that cannot be done, and say what is doubtful about one that can."""
        self.check_options(options, self.synthesis_options)
        if not 1 <= length <= MOST_SYNTHESIS_BINS:
            raise LimitExceededError(
                f"A synthetic trace has 1 to {MOST_SYNTHESIS_BINS} (2^28) bins, not {length}.",
                limit=MOST_SYNTHESIS_BINS,
            )
        if self.reach is None or length <= self.reach:
            return []
        detail = (
            f"The trace has {length} bins, but the model's correlation reaches {self.reach}: "
            "stretches of that length are independent of each other."
        )
        return [BurstgateWarning("beyond_correlation", detail)]

    def columns(self, options: SynthesisOptions = _DEFAULTS) -> tuple[str, ...]:
        """What a synthesis holds. With several columns, chunks have a row per record."""
        return ("bytes",)

    def chunks(self, length: int, seed: int, options: SynthesisOptions = _DEFAULTS) -> Iterator[Floats]:
        """A synthetic trace of ``length`` bins, piece by piece. The same seed gives the same trace."""
        self.check_synthesis(length, options)
        return self._draw(length, seed, options)

    def synthesize(self, length: int, seed: int, options: SynthesisOptions = _DEFAULTS) -> Floats:
        """A whole synthetic trace, in bytes per bin."""
        self.check_synthesis(length, options)
        if len(self.columns(options)) > 1:
            return np.concatenate(list(self._draw(length, seed, options)))
        self._fill(series := np.empty(length), seed, options)
        return series

    def _fill(self, series: Floats, seed: int, options: SynthesisOptions) -> None:
        # Copying each chunk at once overlaps the drawing of the next, and frees its memory for them.
        filled = 0
        for chunk in self._draw(len(series), seed, options):
            series[filled : filled + len(chunk)] = chunk
            filled += len(chunk)

    @abstractmethod
    def _draw(self, length: int, seed: int, options: SynthesisOptions) -> Iterator[Floats]:
        """Yield the chunks of a synthesis that has been checked."""

    @classmethod
    def check_options(cls, options: Options, taken: frozenset[str]) -> None:
        """Refuse an option that this kind would otherwise ignore."""
        unused = sorted(options.model_dump(exclude_none=True).keys() - taken)
        if unused:
            raise InvalidRequestError(
                f"The option {unused[0]} does not apply to a {cls.kind} model: leave it out."
            )

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[float, str]:
        return self.bin_seconds, self.model_dump_json()


class ScaledModel(Model):
    """A model whose parameters state its mean and its depth."""

    mean: Mean
    scales: Scales = DEFAULT_SCALES

    @property
    def bytes_per_bin(self) -> float:
        return self.mean

    @property
    def depth(self) -> int:
        return self.scales
