"""Stored models, and the kinds that they can be."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticSerializationError

from burstgate.errors import InvalidRequestError
from burstgate.schemas.base import Body, Instant, Name, Reply, Version, Warnings
from burstgate.schemas.fields import Seconds
from burstgate.schemas.options import FitOptions
from burstgate.schemas.profiles import ProfileBody
from burstgate.schemas.reading import ReadAs, ReadOptions
from burstgate.schemas.traces import Count
from burstgate.schemas.vocabulary import Kind
from burstgate.warnings import BurstgateWarning

_SHORT_FORM: dict[str, Any] = {"mean": 6000, "std": 5000, "hurst": 0.8, "scales": 15}
_IGNORED = "Ignored, so that what GET returns can be put back."


class VersionQuery(Body):
    """Picks a version of a model."""

    version: Version | None = Field(None, description="Default: the latest.")


class FitQuery(FitOptions, ReadOptions):
    """What to fit, and how to read the file."""

    kind: Kind = Field("measured", description="The kind of model.")
    trace: Name | None = Field(None, description="A stored trace to fit, instead of the body.")
    detail: Name | None = Field(
        None,
        description="A stored short, fine trace of the same traffic, such as a capture. It gives the bursts, "
        "while the long, coarse one gives the level.",
    )

    @property
    def fitting(self) -> FitOptions:
        return FitOptions(**self.model_dump(include=set(FitOptions.model_fields)))

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(**self.model_dump(include=set(ReadOptions.model_fields)))


class Source(Reply):
    """The trace that a model was fitted to."""

    # Released clients refuse any other field here.
    model_config = ConfigDict(extra="forbid", str_max_length=10_000)

    trace: Name | None = Field(None, description="Its name, if it was a stored trace.")
    bins: int = Field(ge=1, le=2**53)
    total_bytes: float
    packets: Count | None = None
    read_as: ReadAs


class ModelBody(Body):
    """A model from its parameters. `GET /v1/kinds` describes those of each kind."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"kind": "mwm", "bin": "10ms", "parameters": _SHORT_FORM}]}
    )

    kind: Kind
    bin: Seconds | None = None
    bin_seconds: Seconds | None = Field(None, description="Another name for `bin`.")
    parameters: dict[str, Any]
    format: Version | None = Field(None, description="The layout of the parameters. Default: this release's.")
    warnings: list[BurstgateWarning] = Field(
        [], max_length=100, description="The warnings of the fit, to be kept."
    )
    source: Source | None = None
    detail: Source | None = None
    name: str | None = Field(None, description=_IGNORED)
    version: int | None = Field(None, description=_IGNORED)
    mean_bps: float | None = Field(None, description=_IGNORED)
    duration_seconds: float | None = Field(None, description=_IGNORED)
    peak_bps: float | None = Field(None, description=_IGNORED)
    created_at: str | None = Field(None, description=_IGNORED)

    @model_validator(mode="after")
    def _one_width(self) -> Self:
        if not self.width:
            raise InvalidRequestError('The field bin is missing: give the width of a bin, such as "10ms".')
        if self.bin and self.bin_seconds and self.bin != self.bin_seconds:
            raise InvalidRequestError("The fields bin and bin_seconds differ: keep one.")
        return self

    @model_validator(mode="after")
    def _can_be_shown(self) -> Self:
        """JSON can spell text that UTF-8 cannot. Once stored, it would fail every reply that holds it."""
        try:
            self.model_dump_json(include={"warnings", "source", "detail"})
        except PydanticSerializationError:
            raise InvalidRequestError(
                "A text in warnings or source holds half of a surrogate pair: send whole characters."
            ) from None
        return self

    @property
    def width(self) -> float:
        """The bin in seconds, by either name."""
        return self.bin or self.bin_seconds or 0.0


def _one_form(given: object) -> ModelBody | ProfileBody:
    """Check a body as the form that it is meant to be, so that errors speak of that one alone."""
    is_profile = isinstance(given, dict) and "profile" in given
    return ProfileBody.model_validate(given) if is_profile else ModelBody.model_validate(given)


ModelOrProfile = Annotated[ModelBody | ProfileBody, BeforeValidator(_one_form)]


class ModelSummary(Reply):
    """A version of a model, without its parameters."""

    name: str = Field(examples=["lan"])
    version: int = Field(examples=[1])
    kind: str = Field(examples=["mwm"])
    bin_seconds: float = Field(examples=[0.01])
    mean_bps: float = Field(examples=[4.8e6])
    created_at: Instant


class ModelReply(ModelSummary):
    """A version of a model. It can be put back as it is, on any server."""

    format: int = Field(description="The layout of the parameters.", examples=[1])
    warnings: Warnings
    source: Source | None = Field(description="Null for a model that was not fitted.")
    detail: Source | None = Field(None, description="The trace that gave the bursts, if another one did.")
    duration_seconds: float | None = Field(None, description="The span of the traffic that was fitted.")
    peak_bps: float | None = Field(None, description="The rate in the fullest bin of `source`.")
    parameters: dict[str, Any] = Field(examples=[_SHORT_FORM])


class KindReply(Reply):
    """A kind of model, and what it takes."""

    kind: Kind
    description: str
    fittable: bool
    fit_options: list[str] = Field(description="The query parameters of `fit` that apply to this kind.")
    synthesis_options: list[str] = Field(description="The fields of a synthesis job that apply to it.")
    parameters_schema: dict[str, Any] = Field(description="Its parameters, as a JSON Schema.")
