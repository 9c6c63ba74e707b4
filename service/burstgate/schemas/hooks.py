"""What call controllers and media servers post to their hooks, and what the operator puts in the URL."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from burstgate.schemas.base import Body, Name
from burstgate.schemas.fields import Capacity
from burstgate.schemas.flows import Ttl

_TTL = "How long a flow is kept after the last word of it."


class SipQuery(Body):
    """The operator's choices for calls."""

    ttl: Ttl = Field(4 * 3600, description=_TTL)
    fallback: Name | None = Field(None, description="The model for an unknown codec, or for no SDP.")
    video_rate: Capacity = Field(1.5e6, description="The rate of video that is offered with no `b=` line.")


class SipEvent(Body):
    """A step in a call."""

    call_id: str = Field(min_length=1, description="Any text that is the same throughout the call.")
    event: Literal["offer", "refresh", "end"]
    sdp: str | None = Field(None, description="The offer. With it, `refresh` restores a call that expired.")


class _StreamQuery(Body):
    model: Name | None = Field(None, description="The model of one stream. Only an end can do without it.")


class NginxQuery(_StreamQuery):
    """The operator's choices for nginx-rtmp."""

    only: Literal["play", "publish"] | None = Field(None, description="Count this action, not both.")
    ttl: Ttl = Field(120, description=_TTL)
    server: str = Field("", description="Tells apart servers that share a link: each numbers its clients.")


class MediaMtxQuery(_StreamQuery):
    """The operator's choices for MediaMTX."""

    only: Literal["read", "publish"] | None = Field(None, description="Count this action, not both.")
    ttl: Ttl = Field(24 * 3600, description=_TTL)


class MediaMtxEvent(BaseModel):
    """A request to authenticate, or a `refresh` or `end` from a command. Other fields are dropped unread."""

    model_config = ConfigDict(extra="ignore", frozen=True)

    action: Literal["read", "publish", "playback", "api", "metrics", "pprof", "refresh", "end"]
    id: Annotated[str | None, Field(description="The connection or WebRTC session. HLS has none.")] = None
    protocol: str | None = None
    ip: str = ""
    path: str = ""
