"""Mixes of flows, and what links, flows and paths share with them."""

from typing import Annotated

from pydantic import AfterValidator, Field

from burstgate.errors import InvalidRequestError
from burstgate.schemas.base import Body, Name, Reply, Version, Warnings
from burstgate.schemas.fields import NUMBER, Buffer, Capacity, Target
from burstgate.schemas.vocabulary import LEAST_TARGET, MOST_FLOWS, Method

MOST_MIX_ENTRIES = 1000


def _resolvable(target: float) -> float:
    if target < LEAST_TARGET:
        raise InvalidRequestError(
            f"The target {target:g} is lower than a sum of flows can be computed to: "
            f"give {LEAST_TARGET:g} or more."
        )
    return target


class DemandBody(Body):
    """So many independent flows of one model."""

    model: Name
    version: Version | None = Field(None, description="By default the model's latest.")
    count: Annotated[int, Field(ge=1, le=MOST_FLOWS), NUMBER] = 1


class Goal(Body):
    """How rarely a buffer may overflow."""

    buffer: Buffer
    target: Annotated[Target, AfterValidator(_resolvable)]
    method: Method = "safe"


class PromiseBody(Goal):
    """A goal at a capacity."""

    capacity: Capacity


class MixBody(Goal):
    """Flows for which a link is to be sized."""

    flows: list[DemandBody] = Field(min_length=1, max_length=MOST_MIX_ENTRIES)


class CheckBody(PromiseBody, MixBody):
    """Flows, and a link that they might share."""


class ModelCount(Reply):
    """The flows of one model version."""

    model: str
    version: int
    count: int


class Figures(Reply):
    """How a link fares with some traffic."""

    probability: float = Field(description="P(Q > buffer).")
    target: float
    utilization: float = Field(description="The mean rate as a share of the capacity.")
    critical_time_scale_seconds: float | None = Field(
        description="The length of the bursts likeliest to overflow; null under overload, or with no traffic."
    )


class MixReply(Figures):
    """A mix of flows on a link."""

    capacity_bps: float
    buffer_bytes: float
    method: Method
    flow_count: int = Field(description="The sum of the flows' counts.")
    models: list[ModelCount]
    warnings: Warnings


class SizingReply(MixReply):
    """The least capacity that keeps the target."""

    mean_bps: float
    log10_probability: float
    stable: bool


class CheckReply(SizingReply):
    """Whether the link keeps its target with all these flows."""

    admit: bool
