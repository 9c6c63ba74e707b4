"""What a simulation of TCP is asked, and what it answers."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from burstgate.schemas.base import Result, Warnings
from burstgate.schemas.fields import NOT_EMPTY, NUMBER, Buffer, Capacity, Seconds, Size, Target
from burstgate.schemas.options import Options
from burstgate.units import without_percent

PACKET_BYTES = 1500
PAYLOAD_BYTES = 1448
MOST_SENDERS = 1000

CongestionControl = Literal["reno", "cubic"]


class Transfers(Options):
    """Files of Pareto sizes, each on a new connection, with exponential pauses between them."""

    size: Size = Field(description="The mean size of a file.")
    pause: Seconds = Field(default=1.0, description="The mean pause after a file.")
    shape: Annotated[float, Field(ge=1.05, le=100), NUMBER] = Field(
        default=1.4, description="Of the sizes' tail. Below 2 it gives long memory, with H = (3 - shape) / 2."
    )


class Senders(Options):
    """A group of like senders."""

    count: Annotated[int, Field(ge=1, le=MOST_SENDERS), NUMBER] = Field(default=1, description="How many.")
    rtt: Seconds = Field(description="The round-trip time on an idle link.")
    algorithm: CongestionControl = Field(default="reno", description="The congestion control.")
    receive_window: Size = Field(default=6e6, description="The most bytes that may be unacknowledged.")
    delayed_acks: bool = Field(default=True, description="Whether every second packet is acknowledged.")
    transfers: Transfers | None = Field(default=None, description="Without it, each sends without end.")

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if not 1e-5 <= self.rtt <= 10:
            raise ValueError("rtt must be between 10us and 10s; a bare number is seconds")
        if self.receive_window < PAYLOAD_BYTES:
            raise ValueError(f"receive_window must hold at least one packet's {PAYLOAD_BYTES} bytes")
        return self


class Red(Options):
    """Random early detection: drops become likelier as the average queue grows."""

    min: Size = Field(description="The average queue at which drops begin.")
    max: Size = Field(description="The average queue from which all is dropped. It may exceed the buffer.")
    probability: Annotated[float, Field(gt=0, le=1), NUMBER, BeforeValidator(without_percent)] = Field(
        default=0.1, description="Of a drop, just below `max`."
    )
    weight: Annotated[float, Field(gt=0, le=1), NUMBER] = Field(
        default=0.002, description="Of each arrival in the average."
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min >= self.max:
            raise ValueError("min must be below max")
        return self


class TcpOptions(Options):
    """One bottleneck, and the senders that share it."""

    capacity: Capacity = Field(description="Of the bottleneck.")
    buffer: Buffer = Field(description="What may wait behind the packet on the wire: a size or a delay.")
    senders: Annotated[tuple[Senders, ...], NOT_EMPTY] = Field(max_length=16, description="In groups.")
    duration: Seconds = Field(default=60.0, description="The simulated time.")
    warm_up: Seconds | None = Field(default=None, description="The start of `duration` that is not counted.")
    red: Red | None = Field(default=None, description="Without it, the queue drops at its tail.")
    priority: bool = Field(
        default=False, description="Give open-loop traffic a buffer of its own, which is served first."
    )
    random_loss: Target | None = Field(
        default=None, description="The share of TCP's packets that are lost whatever the queue."
    )
    bin: Seconds | None = Field(
        default=None, description="Of the trace of arriving traffic; 10 ms by default, or what fits."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        size = self.buffer.size(self.capacity)
        if sum(group.count for group in self.senders) > MOST_SENDERS:
            raise ValueError(f"there may be at most {MOST_SENDERS} senders in all")
        if (self.warm_up or 0) >= self.duration:
            raise ValueError("warm_up must be shorter than duration")
        if self.red and self.red.min >= size:
            raise ValueError(f"red.min must be below the buffer's {size:g} bytes, or RED never acts")
        return self


class Delivery(Result):
    """What some traffic got. A delay is the time at the bottleneck: waiting, and being sent."""

    packets: int = Field(description="That arrived at the bottleneck.")
    goodput_bps: float = Field(description="TCP: payload received, once. Open loop: all bytes not dropped.")
    loss_ratio: float = Field(description="The share of arriving bytes that were dropped.")
    mean_delay_seconds: float
    p99_delay_seconds: float = Field(description="Rounded up, by 4 % at most.")
    max_delay_seconds: float


class GroupResult(Delivery):
    """What one group of senders got, in all."""

    count: int
    rtt_seconds: float
    algorithm: CongestionControl
    timeouts: int
    transfers: int = Field(description="Files completed.")
    mean_transfer_seconds: float | None = Field(description="Null if no file was completed.")


class WindowSeries(Result):
    """The congestion window of one sender; 0 while it pauses."""

    group: int = Field(description="Its place in `groups`, from 0.")
    window_bytes: list[float]


class TcpSeries(Result):
    """Samples at even times, the warm-up included."""

    time_seconds: list[float]
    queue_bytes: list[float] = Field(description="With `priority`, TCP's queue.")
    windows: list[WindowSeries] = Field(description="Of up to 16 senders, taken from each group in turn.")


class TcpSimulation(Delivery):
    """What the senders got. The figures at the top are those of all TCP traffic."""

    seed: int
    capacity_bps: float
    buffer_bytes: float
    duration_seconds: float
    bin_seconds: float = Field(description="Of the trace of arriving traffic.")
    utilization: float = Field(description="The share of the capacity that all traffic used.")
    fairness: float = Field(description="Jain's index of the senders' goodputs: 1 if they are equal.")
    groups: list[GroupResult]
    open_loop: Delivery | None
    series: TcpSeries
    warnings: Warnings
