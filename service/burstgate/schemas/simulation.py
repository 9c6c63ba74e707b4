"""What a simulation is asked, and what it answers."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from burstgate.schemas.base import Result, Warnings
from burstgate.schemas.fields import NOT_EMPTY, NUMBER, Buffer, Capacity, Measure, Seconds, Size
from burstgate.schemas.options import Options
from burstgate.schemas.vocabulary import Method

LEAST_RUN_BINS = 16
MOST_RUN_BINS = 2**22
MOST_RUNS = 1024

OVERFLOW = "The share of bins (with packets: of time) in which an endless queue holds more than the buffer."
LOSS = "The share of bytes that a buffer of this size drops."


class WireOptions(Options):
    """How traffic is put on the wire for a replay."""

    packets: bool | None = Field(
        default=None,
        description="Replay whole packets, not a fluid. The default for frames, for models that send their "
        "bins at once, and with `overhead`.",
    )
    frames: bool | None = Field(
        default=None,
        description="Each bin of the trace is one frame's payload, sent at once in packets with headers. "
        "The default for a trace that was read as frames.",
    )
    overhead: Size = Field(default=0.0, description="Bytes that the link adds to each packet.")

    @model_validator(mode="after")
    def _overhead_needs_packets(self) -> Self:
        if self.overhead and self.packets is False:
            raise ValueError("overhead is added to whole packets: leave out packets=false")
        return self

    def wants_packets(self, at_once: bool = False) -> bool:
        """Whether whole packets are replayed, given whether some model sends its bins ``at_once``."""
        return bool(self.frames or self.overhead or at_once) if self.packets is None else self.packets

    def for_trace(self, read_as: dict[str, Any]) -> Self:
        """The options, with the default for a trace that was read in this way."""
        return (
            self.model_copy(update={"frames": True})
            if self.frames is None and read_as.get("frames")
            else self
        )


class ReplayQuery(WireOptions):
    """The link that a trace is played on."""

    capacity: Capacity
    buffer: Buffer
    measure: Measure = "overflow"


class Replay(Result):
    """A trace played through a queue, from an empty start."""

    bins: int
    packets: bool = Field(default=False, description="Whether whole packets were replayed.")
    capacity_bps: float
    buffer_bytes: float
    overflow: float = Field(description=OVERFLOW)
    loss_ratio: float | None = Field(default=None, description=f"For the measure `loss`. {LOSS}")
    max_queue_bytes: float
    peak_bps: float = Field(description="The rate in the fullest bin.")
    buffers_bytes: list[float] = Field(description="Up to the longest queue.")
    tail: list[float] = Field(description="The overflow at each of `buffers_bytes`.")
    loss: list[float] | None = Field(default=None, description="For the measure `loss`: the loss at each.")


class SimulationOptions(WireOptions):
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
    runs: Annotated[int, Field(ge=4, le=MOST_RUNS), NUMBER] | None = Field(
        default=None,
        description="Models: the number of independent runs. 32 by default, and more for periodic packets.",
    )
    length: Annotated[int, Field(ge=LEAST_RUN_BINS, le=MOST_RUN_BINS), NUMBER] | None = Field(
        default=None, description="Models: the bins measured in each run; 2^17 by default, or what fits."
    )
    duration: Seconds | None = Field(default=None, description="Models: `length` as a time.")
    method: Method | None = Field(
        default=None, description="Models: the formula shown beside the replay; `msq` by default."
    )
    measure: Measure = "overflow"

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
    overflow: Interval = Field(description=OVERFLOW)
    loss_ratio: Interval = Field(description=LOSS)
    predicted: float | None = Field(description="Models: the `measure`, by `method`.")


class Simulation(Result):
    """The queue's behaviour, measured."""

    bin_seconds: float
    bins: int = Field(description="Measured in all, without the warm-up.")
    runs: int = Field(description="1 for a trace.")
    warm_up_bins: int = Field(description="Played before each run is measured.")
    seed: int | None = Field(description="Null for a trace.")
    method: Method | None
    measure: Measure = "overflow"
    packets: bool = Field(default=False, description="Whether whole packets were replayed.")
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
