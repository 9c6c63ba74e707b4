"""Stored traces, and views of them."""

from typing import Annotated, Self

from pydantic import Field, PlainSerializer, model_validator

from burstgate.schemas.base import Body, Instant, Reply, Warnings
from burstgate.schemas.reading import ReadAs

Count = Annotated[
    float, PlainSerializer(lambda count: int(count) if count.is_integer() else count, float | int)
]


class TraceSummary(Reply):
    """A trace without its bins."""

    bins: int = Field(examples=[52531])
    bin_seconds: float = Field(examples=[0.005])
    duration_seconds: float = Field(examples=[262.655])
    total_bytes: float = Field(examples=[46417808])
    mean_bps: float = Field(examples=[1413803.1])
    peak_bps: float | None = Field(
        default=None, description="The rate in the fullest bin. Null if an older release stored the trace."
    )
    packets: Count | None = Field(description="Null if the file does not tell.", examples=[100001])
    read_as: ReadAs
    warnings: Warnings

    @model_validator(mode="after")
    def _with_peak(self) -> Self:
        self.peak_bps = self.read_as.peak_bps
        return self


class TraceReply(TraceSummary):
    """A stored trace."""

    name: str = Field(examples=["monday"])
    created_at: Instant


class ViewQuery(Body):
    """The stretch to look at, and how closely."""

    start: int = Field(0, ge=0, le=2**40, description="The first bin, counted from 0.")
    points: int = Field(1000, ge=1, le=20_000, description="The most points.")
    bins_per_point: int | None = Field(
        None, ge=1, le=2**40, description="Default: the fewest with which the points reach the end."
    )
    classes: int = Field(40, ge=1, le=500, description="The classes of the histogram.")


class ViewHistogram(Reply):
    """How the points' mean rates are distributed."""

    edges_bps: list[float]
    counts: list[int]


class View(Reply):
    """A stretch of bins, grouped into points. The last point may hold fewer bins than the others."""

    start: int
    bins: int = Field(description="The bins shown.")
    total_bins: int
    bins_per_point: int
    start_seconds: float
    step_seconds: float = Field(description="The time from one point to the next.")
    mean_bps: list[float] = Field(description="Each point's mean rate.")
    peak_bps: list[float] = Field(description="The rate in each point's fullest bin.")
    histogram: ViewHistogram
