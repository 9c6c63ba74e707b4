"""What a simulation is asked, and what it answers."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from burstgate.schemas.base import Result, Warnings
from burstgate.schemas.fields import NOT_EMPTY, NUMBER, Buffer, Capacity, Seconds
from burstgate.schemas.options import Options
from burstgate.schemas.vocabulary import Method

LEAST_RUN_BINS = 16
MOST_RUN_BINS = 2**22


class SimulationOptions(Options):
    """Choices for a simulation; what is left out is chosen from the traffic."""

    capacity: Capacity | None = Field(default=None, description="Bit/s, or a rate such as 100Mbps.")
    utilization: Annotated[float, Field(ge=1e-6, le=10), NUMBER] | None = Field(
        default=None, description="In place of `capacity`: the mean rate over it. 0.7 if neither is given."
    )
    buffers: Annotated[tuple[Buffer, ...], NOT_EMPTY] | None = Field(
        default=None,
        max_length=64,
        description="Sizes or delays. By default 25 sizes, up to the longest queue.",
    )
    runs: Annotated[int, Field(ge=4, le=1024), NUMBER] | None = Field(
        default=None, description="Models: the number of independent runs; 32 by default."
    )
    length: Annotated[int, Field(ge=LEAST_RUN_BINS, le=MOST_RUN_BINS), NUMBER] | None = Field(
        default=None, description="Models: the bins measured in each run; 2^17 by default, or what fits."
    )
    duration: Seconds | None = Field(default=None, description="Models: `length` as a time.")
    method: Method | None = Field(
        default=None, description="Models: the formula shown beside the replay; `msq` by default."
    )

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for first, second in (("capacity", "utilization"), ("length", "duration")):
            if getattr(self, first) is not None and getattr(self, second) is not None:
                raise ValueError(f"give {first} or {second}, not both")
        return self


class Interval(Result):
    """A measured value and its 95 % interval."""

    value: float
    low: float
    high: float


class BufferResult(Result):
    """What happens at one size of buffer."""

    buffer_bytes: float
    overflow: Interval = Field(description="Endless buffer: the share of bins that end with more waiting.")
    loss_ratio: Interval = Field(description="A buffer of this size: the share of bytes that are dropped.")
    predicted: float | None = Field(description="Models: the overflow by `method`.")


class Simulation(Result):
    """The queue's behaviour, measured."""

    bin_seconds: float
    bins: int = Field(description="Measured in all, without the warm-up.")
    runs: int = Field(description="1 for a trace.")
    warm_up_bins: int = Field(description="Played before each run is measured.")
    seed: int | None = Field(description="Null for a trace.")
    method: Method | None
    capacity_bps: float
    mean_bps: float = Field(description="Of the traffic that was played.")
    utilization: float = Field(description="The trace's or the models' mean rate over the capacity.")
    stable: bool
    mean_queue_bytes: Interval
    mean_delay_seconds: Interval = Field(
        description="The wait at a random instant, as a probe sees it: the mean queue over the capacity."
    )
    mean_byte_delay_seconds: Interval = Field(
        description="The wait of the traffic's own bytes, which come when the queue is long: "
        "the mean queue over the mean rate (Little's law)."
    )
    max_queue_bytes: float
    buffers: list[BufferResult]
    warnings: Warnings
