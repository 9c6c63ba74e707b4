"""Mixes of flows, and what links, flows and paths share with them."""

from typing import Annotated

from pydantic import AfterValidator, Field

from burstgate import units
from burstgate.errors import InvalidRequestError
from burstgate.schemas.base import Body, Name, Reply, Version, Warnings
from burstgate.schemas.fields import NUMBER, Buffer, Capacity, Measure, Size, Target
from burstgate.schemas.vocabulary import LEAST_TARGET, MOST_FLOWS, Method

MOST_MIX_ENTRIES = 1000
MOST_OVERHEAD = 1500


def _resolvable(target: float) -> float:
    if target < LEAST_TARGET:
        raise InvalidRequestError(
            f"The target {target:g} is lower than a sum of flows can be computed to: "
            f"give {LEAST_TARGET:g} or more."
        )
    return target


def _small(overhead: float) -> float:
    if overhead > MOST_OVERHEAD:
        raise InvalidRequestError(f"overhead is what one packet gains: give {MOST_OVERHEAD} bytes or less.")
    return overhead


class DemandBody(Body):
    """So many independent flows of one model."""

    model: Name
    version: Version | None = Field(None, description="By default the model's latest.")
    count: Annotated[int, Field(ge=1, le=MOST_FLOWS), NUMBER] = 1


class Goal(Body):
    """How rarely a buffer may overflow, or how little it may drop."""

    buffer: Buffer
    target: Annotated[Target, AfterValidator(_resolvable)]
    measure: Measure = "overflow"
    method: Method = "safe"
    overhead: Annotated[Size, AfterValidator(_small)] = Field(
        0.0, description="Bytes that the link adds to each packet."
    )

    @property
    def aim(self) -> units.Target:
        """The target with its measure."""
        return units.Target(self.target, self.measure)


class PromiseBody(Goal):
    """A goal at a capacity."""

    capacity: Capacity

    @property
    def buffer_bytes(self) -> float:
        return self.buffer.size(self.capacity)


class MixBody(Goal):
    """Flows for which a link is to be sized."""

    flows: list[DemandBody] = Field(min_length=1, max_length=MOST_MIX_ENTRIES, fail_fast=True)


class CheckBody(PromiseBody, MixBody):
    """Flows, and a link that they might share."""


class ModelCount(Reply):
    """The flows of one model version."""

    model: str
    version: int
    count: int


class Figures(Reply):
    """How a link fares with some traffic."""

    probability: float = Field(description="P(Q > buffer), or the loss ratio if that is the measure.")
    target: float
    utilization: float = Field(description="The mean rate as a share of the capacity.")
    critical_time_scale_seconds: float | None = Field(
        description="The length of the bursts likeliest to overflow; null under overload, or with no traffic."
    )


class MixReply(Figures):
    """A mix of flows on a link."""

    capacity_bps: float
    buffer_bytes: float
    measure: Measure = "overflow"
    method: Method
    overhead_bytes: float = 0.0
    flow_count: int = Field(description="The sum of the flows' counts.")
    models: list[ModelCount]
    warnings: Warnings


class SizingReply(MixReply):
    """The least capacity that keeps the target."""

    mean_bps: float
    log10_probability: float
    stable: bool
    at_least: bool = Field(False, description="True if wide bins hide bursts: the link may need much more.")


class CheckReply(SizingReply):
    """Whether the link keeps its target with all these flows."""

    admit: bool
