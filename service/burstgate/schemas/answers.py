"""Questions about one model on a link, and their answers."""

from dataclasses import dataclass
from typing import Annotated, Any, Self, TypeVar

from pydantic import AliasChoices, BeforeValidator, ConfigDict, Field, model_validator

from burstgate.errors import LimitExceededError
from burstgate.schemas.base import Body, Reply, Version, Warnings
from burstgate.schemas.fields import Buffer, Capacity, Measure, Target
from burstgate.schemas.models import VersionQuery
from burstgate.schemas.vocabulary import METHODS, Method

MOST_POINTS = 100_000
"""The most points in one call for curves, over all its methods."""

Item = TypeVar("Item")
Several = Annotated[
    list[Item],
    Field(min_length=1, max_length=10_000),
    BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given]),
]


class _Question(VersionQuery):
    method: Method = Field("msq", description="The queue formula. Make promises with `safe`.")
    measure: Measure = "overflow"
    terms: bool = Field(False, description="Also give the term of each time scale.")


class TailQuery(_Question):
    """Asks for P(Q > buffer), or the loss."""

    capacity: Capacity
    buffer: Buffer


class CapacityQuery(_Question):
    """Asks for the least capacity that meets a target."""

    buffer: Buffer
    target: Target


class BufferQuery(_Question):
    """Asks for the least buffer that meets a target."""

    capacity: Capacity
    target: Target


def _also(*names: str) -> dict[str, Any]:
    return {"validation_alias": AliasChoices(*names), "description": f"Also called `{names[1]}`."}


class CurvesBody(Body):
    """Asks for P(Q > buffer), or the loss, at every pair of a capacity and a buffer, by each method."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"capacities": ["8Mbps"], "buffers": ["16kB", "64kB", "100ms"], "methods": ["msq", "safe"]}
            ]
        }
    )

    capacities: Several[Capacity] = Field(**_also("capacities", "capacity"))
    buffers: Several[Buffer] = Field(**_also("buffers", "buffer"))
    methods: Several[Method] = Field(["msq"], max_length=len(METHODS), **_also("methods", "method"))
    measure: Measure = "overflow"
    version: Version | None = None

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        points = len(self.capacities) * len(self.buffers) * len(self.methods)
        if points > MOST_POINTS:
            raise LimitExceededError(
                f"Capacities × buffers × methods come to {points} points, over the limit of {MOST_POINTS}: "
                "ask in several calls.",
                limit=MOST_POINTS,
            )
        return self


@dataclass(frozen=True, slots=True)
class Term:
    """The probability that one time scale overflows the buffer, or the share of bytes that it loses."""

    time_scale_seconds: float
    probability: float


class Answer(Reply):
    """P(Q > buffer), or the loss, on a link."""

    probability: float = Field(description="P(Q > buffer), or the share of bytes lost.", examples=[2.1e-4])
    log10_probability: float = Field(examples=[-3.68])
    stable: bool = Field(description="False if the mean rate reaches the capacity.")
    utilization: float = Field(examples=[0.35])
    critical_time_scale_seconds: float | None = Field(
        description="The time scale most likely to overflow; null under overload.", examples=[0.32]
    )
    capacity_bps: float = Field(examples=[4e6])
    buffer_bytes: float = Field(examples=[64000])
    method: Method
    measure: Measure = "overflow"
    at_least: bool = Field(False, description="True if wide bins hide bursts: the link may need much more.")
    version: int | None = Field(description="The version of the model that answered.", examples=[1])
    terms: list[Term] | None = Field(description="On request: each time scale's term, finest first.")
    warnings: Warnings


class Curves(Reply):
    """One method's answers: a row for each capacity, a column for each buffer."""

    method: Method
    probability: list[list[float]]
    log10_probability: list[list[float]]
    critical_time_scale_seconds: list[list[float | None]]
    warnings: Warnings


class CurvesAnswer(Reply):
    """P(Q > buffer), or the loss, on a grid."""

    measure: Measure = "overflow"
    version: int | None
    capacities_bps: list[float]
    utilization: list[float] = Field(description="For each capacity.")
    stable: list[bool] = Field(description="For each capacity.")
    buffers_bytes: list[list[float]] = Field(description="A row for each capacity, as a delay depends on it.")
    curves: list[Curves]
