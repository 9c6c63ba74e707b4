"""Ready-made flows, as they are on the wire: calls and video, for when there is no capture to fit."""

from burstgate.errors import InvalidRequestError
from burstgate.models.base import Model
from burstgate.models.profiles.base import Profile
from burstgate.models.profiles.video import VIDEO
from burstgate.models.profiles.voice import VOICE
from burstgate.schemas.profiles import ProfileReply

__all__ = ["PROFILES", "Profile", "build", "describe", "find"]

PROFILES: dict[str, Profile] = {profile.name: profile for profile in (*VOICE, *VIDEO)}


def find(name: str) -> Profile:
    """The profile of this name."""
    if name not in PROFILES:
        raise InvalidRequestError(f"There is no profile {name!r:.60}: choose one of {', '.join(PROFILES)}.")
    return PROFILES[name]


def build(name: str, **options: object) -> Model:
    """The model of one such flow, in one direction. An option that is None keeps its default.

    >>> build("g711").mean_bps, build("g729", ptime="40ms", srtp=True).mean_bps
    (85600.0, 20800.0)
    """
    return find(name).build(options)


def describe() -> list[ProfileReply]:
    """Every profile, with its options."""
    return [profile.describe() for profile in PROFILES.values()]
