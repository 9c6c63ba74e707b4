"""Links, their headroom and their logs."""

from pydantic import Field

from burstgate.schemas.admission import Figures, MixReply, PromiseBody
from burstgate.schemas.base import Instant, Name, Reply, Warnings
from burstgate.schemas.live import LiveReply, LiveSettings
from burstgate.schemas.vocabulary import Outcome


class LinkBody(PromiseBody):
    """A link. Putting it again changes it and keeps its flows."""

    background: Name | None = Field(
        None,
        description="A model of the traffic that is there without admission; its latest version counts.",
        examples=[None],
    )
    live: LiveSettings | None = Field(
        None, description="Makes the link decide on measurements of its traffic too.", examples=[None]
    )


class LinkReply(MixReply):
    """A link as it is now."""

    name: str
    buffer_seconds: float | None = Field(description="The buffer, if it was given as a delay.")
    background: str | None
    background_version: int | None
    live: LiveReply | None = Field(None, description="Null unless the link is live.")
    overcommitted: bool = Field(description="Whether `probability` is above `target`.")
    admitted: int = Field(description="The requests that were admitted or replaced a flow, ever.")
    refused: int = Field(description="The requests that this link refused, ever.")
    created_at: Instant


class HeadroomReply(Reply):
    """How many more flows of a model a link would admit now."""

    flows: int
    link: str
    model: str
    version: int
    warnings: Warnings


class DecisionReply(Figures):
    """A decision. The figures are those of the link with the flow, also if it was refused."""

    number: int = Field(description="Counts the link's decisions from 1.")
    decided_at: Instant
    flow: str
    outcome: Outcome
    model: str
    version: int
    count: int
