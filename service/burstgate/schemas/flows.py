"""Flows on one link, and paths over several."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from burstgate.errors import InvalidRequestError, LimitExceededError
from burstgate.schemas.admission import DemandBody, Figures
from burstgate.schemas.base import Instant, Name, Reply, Warnings
from burstgate.schemas.fields import Measure, Seconds
from burstgate.schemas.vocabulary import Outcome

MOST_PATH_LINKS = 32
LONGEST_TTL_DAYS = 3650


def _not_endless(seconds: float) -> float:
    if seconds > LONGEST_TTL_DAYS * 86400:
        raise LimitExceededError(
            f"A ttl is at most {LONGEST_TTL_DAYS} days: leave it out for a flow that stays until released."
        )
    return seconds


def _each_once(names: list[str]) -> list[str]:
    for place, name in enumerate(names):
        if name in names[:place]:
            raise InvalidRequestError(f"The path crosses the link {name!r} twice: list each link once.")
    return names


Ttl = Annotated[Seconds, AfterValidator(_not_endless)]


class FlowBody(DemandBody):
    """A flow. With a `ttl` it ends by itself, unless the request is repeated within that time."""

    ttl: Ttl | None = Field(None, examples=["30s"])


class PathBody(FlowBody):
    """A flow over several links."""

    links: Annotated[
        list[Name],
        Field(min_length=1, max_length=MOST_PATH_LINKS, fail_fast=True),
        AfterValidator(_each_once),
    ]


class Reservation(Reply):
    """What a flow holds, and for how long."""

    id: str
    model: str
    version: int
    count: int
    ttl_seconds: float | None
    expires_at: Instant | None
    admitted_at: Instant


class FlowReply(Reservation):
    """A flow on a link."""

    link: str
    on_path: bool = Field(description="Whether it is part of the path of the same id.")


class PathReply(Reservation):
    """A flow over several links."""

    links: list[str]


class HopReply(Figures):
    """A link with the flow on it."""

    link: str
    measure: Measure = "overflow"
    flow_count: int
    overcommitted: bool
    warnings: Warnings


class Grant(Reservation):
    """A request that was granted or, in a dry run, would have been."""

    admit: Literal[True] = True
    outcome: Outcome
    dry_run: bool


class FlowGrant(HopReply, Grant):
    """A granted flow, and its link with it."""


class PathGrant(PathReply, Grant):
    """A granted path, and each of its links with it."""

    hops: list[HopReply]
