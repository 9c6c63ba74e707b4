"""What an offered stream costs: so many flows of one of a few models made from profiles.

Callers write the offers, and a link takes 100 different models. So every figure is rounded to the cautious
side, onto 60 models of audio and 17 of video.
"""

import math
import re
from dataclasses import dataclass

from burstgate.errors import LimitExceededError
from burstgate.hooks.sdp import Codec, Stream

_PTIMES_MS = (10, 20, 30, 40, 60)
_AUDIO_PROFILES = {8: "g729", 40: "opus", 64: "g711"}  # By kbit/s. On the wire, G.722 is like G.711.
_VIDEO_KBPS = sorted([128 << step for step in range(9)] + [192 << step for step in range(8)])

_FIXED_KBPS = {"pcmu/8000": 64, "pcma/8000": 64, "g722/8000": 64, "g722/16000": 64}
_FIXED_KBPS |= {f"g729{annex}/8000": 8 for annex in ("", "a", "b", "ab")}
_OPUS_SPEECH_KBPS, _OPUS_STEREO_KBPS, _OPUS_MOST_KBPS = 40, 128, 510  # RFC 7587, 3.1.1
_VIDEO = re.compile(r"h26[1345](-\d+)?|vp[89]|av1|mp4v-es")
_COMPANION = re.compile(r"telephone-event|cn|rtx|red|ulpfec|flexfec(-03)?")
_UNDER_64_KBPS = re.compile(r"gsm|ilbc|amr(-wb)?|speex|g723|g728|g7221|(aal2-)?g726-\d+")


@dataclass(frozen=True, slots=True)
class ProfileDemand:
    """So many flows of a profile, and the name under which its model is stored."""

    model: str
    profile: str
    options: dict[str, float]
    count: int


def costliest(stream: Stream, video_bps: float) -> tuple[ProfileDemand | None, list[str]]:
    """The demand of a stream's costliest known codec, and the codecs whose cost is unknown."""
    codecs = [codec for codec in stream.codecs if not _COMPANION.fullmatch(codec.name)]
    if stream.media == "video":
        unknown = [codec for codec in codecs if not _VIDEO.fullmatch(codec.name)]
        is_sized = len(unknown) < len(codecs) or stream.bandwidth_bps
        demand = _video((stream.bandwidth_bps or video_bps) / 1000) if is_sized else None
    else:
        rates = {codec: _audio_kbps(codec, stream) for codec in codecs}
        kbps = max(rates.values(), default=0)
        # Phones offer many narrow codecs beside G.711. None of them can be the costliest.
        is_covered = _UNDER_64_KBPS.fullmatch if kbps >= 64 else lambda _name: None
        unknown = [codec for codec in codecs if not rates[codec] and not is_covered(codec.name)]
        demand = _audio(kbps, stream) if kbps else None
    return demand, sorted({codec.encoding for codec in (unknown if codecs else stream.codecs)})


def _audio_kbps(codec: Codec, stream: Stream) -> float:
    """The payload's rate, or 0 if it is unknown. Only Opus can adapt to a ``b=`` line."""
    if codec.name != "opus":
        return _FIXED_KBPS.get(codec.encoding, 0)
    asked = max(map(float, re.findall(r"maxaveragebitrate=([0-9]+)", codec.parameters)), default=0)
    if limits := [bps / 1000 for bps in (asked, stream.bandwidth_bps) if bps]:
        return min(*limits, _OPUS_MOST_KBPS)
    return _OPUS_STEREO_KBPS if "stereo=1" in codec.parameters else _OPUS_SPEECH_KBPS


def _audio(kbps: float, stream: Stream) -> ProfileDemand:
    """Several flows stand for a stream with more payload, or more packets, than any of the models."""
    if any(codec.name == "red" for codec in stream.codecs):
        kbps *= 2  # Each packet repeats the one before.
    rate = min((each for each in _AUDIO_PROFILES if each >= kbps), default=max(_AUDIO_PROFILES))
    ptime = max((each for each in _PTIMES_MS if each <= stream.ptime_ms), default=_PTIMES_MS[0])
    name = f"sip-audio-{rate}k-{ptime}ms" + "-srtp" * stream.srtp + "-ipv6" * stream.ipv6
    options = {"ptime": ptime / 1000, "srtp": stream.srtp, "ipv6": stream.ipv6}
    count = math.ceil(max(kbps / rate, ptime / stream.ptime_ms))
    return ProfileDemand(name, _AUDIO_PROFILES[rate], options, count)


def _video(kbps: float) -> ProfileDemand:
    """Always with the largest headers, which add little to packets of video."""
    if kbps > (most := _VIDEO_KBPS[-1]):
        raise LimitExceededError(
            f"The video would take {kbps:.0f} kbit/s, and the limit is {most}: offer less.", limit=most * 1000
        )
    rate = min(each for each in _VIDEO_KBPS if each >= kbps)
    return ProfileDemand(
        f"sip-video-{rate}k", "video-call", {"rate": rate * 1000, "srtp": True, "ipv6": True}, 1
    )
