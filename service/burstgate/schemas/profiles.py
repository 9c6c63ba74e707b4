"""Ready-made flows, and what a caller may choose about them."""

from typing import Annotated, Literal, Self, get_args

from pydantic import ConfigDict, Field, model_validator

from burstgate.errors import InvalidRequestError
from burstgate.schemas.admission import Figures, Goal
from burstgate.schemas.base import Body, Reply, Warnings
from burstgate.schemas.fields import NUMBER, Capacity, Measure, Seconds
from burstgate.schemas.vocabulary import MOST_FLOWS, Method

ProfileName = Literal["g711", "g722", "g729", "opus", "video-call", "camera", "video-stream"]
PROFILE_NAMES: tuple[ProfileName, ...] = get_args(ProfileName)


class ProfileOptions(Body):
    """Choices about a ready-made flow. Each profile says which it takes."""

    rate: Capacity | None = Field(None, description="The encoder's mean rate. Headers are added to it.")
    ptime: Seconds | None = Field(None, description="The time between two packets.")
    silence_suppression: bool | None = Field(None, description="Whether nothing is sent in pauses.")
    frame_rate: Annotated[float, Field(ge=1, le=240), NUMBER] | None = Field(
        None, description="Frames a second."
    )
    keyframe_interval: Seconds | None = Field(None, description="The time between two key frames.")
    srtp: bool | None = Field(None, description="Whether each packet has an SRTP tag of 10 bytes.")
    ipv6: bool | None = Field(None, description="Whether packets go over IPv6, which adds 20 bytes.")

    @property
    def options(self) -> dict[str, float | bool]:
        """The options that were given."""
        return self.model_dump(include=set(ProfileOptions.model_fields), exclude_none=True)


class ProfileBody(ProfileOptions):
    """A model from a profile. `GET /v1/profiles` lists the options of each."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"profile": "camera", "rate": "4Mbps"}]})

    profile: ProfileName


class ProfileQuestion(ProfileOptions, Goal):
    """Asks how many flows fit a `capacity`, or what capacity a `count` of them needs."""

    capacity: Capacity | None = None
    count: Annotated[int, Field(ge=1, le=MOST_FLOWS), NUMBER] | None = None

    @model_validator(mode="after")
    def _one_question(self) -> Self:
        if (self.capacity is None) == (self.count is None):
            raise InvalidRequestError(
                "Give capacity to learn how many flows fit, or count to learn what they need, but not both."
            )
        return self


class ProfileSizing(Figures):
    """Flows of a profile on a link. If none fits, the figures are those of one."""

    flows: int = Field(description="The count that was given, or the most that fit.")
    capacity_bps: float = Field(description="The capacity that was given, or the least that is needed.")
    buffer_bytes: float
    flow_mean_bps: float = Field(description="Of one flow, with its headers and the link's overhead.")
    measure: Measure
    method: Method
    warnings: Warnings


class ProfileOption(Reply):
    """An option of a profile."""

    description: str
    default: bool | float
    unit: Literal["bit/s", "s", "frames/s"] | None = Field(description="Null for a switch.")


class ProfileReply(Reply):
    """A ready-made flow, in one direction."""

    name: ProfileName
    description: str
    source: str = Field(description="Where its figures come from.")
    mean_bps: float = Field(description="On the wire, with the default options.", examples=[85600])
    options: dict[str, ProfileOption]
