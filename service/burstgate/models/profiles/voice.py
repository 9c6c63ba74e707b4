"""Voice over RTP: one packet of a fixed size in each packet time."""

import math
from dataclasses import dataclass

from burstgate.errors import InvalidRequestError
from burstgate.models import registry
from burstgate.models.base import Model
from burstgate.models.profiles.base import Choices, Profile, within

_TALK_SHARE = 0.5
_TALK_SECONDS = 1.5
_TALK_SIGMA = 1.0
_ASSUMED = " With silence suppression, a speaker is assumed to talk half of the time, for 1.5 s on average."


@dataclass(frozen=True, kw_only=True)
class Voice(Profile):
    """A voice codec."""

    rate_bps: float
    adjustable: bool = False
    frame_seconds: float | None = None
    """A packet holds a whole number of the codec's frames, if it has any."""

    @property
    def defaults(self) -> Choices:
        rate = {"rate": self.rate_bps} if self.adjustable else {}
        return rate | {"ptime": 0.02, "silence_suppression": False, "srtp": False, "ipv6": False}

    def _model(self, chosen: Choices, header_bytes: float) -> Model:
        ptime = within(chosen, "ptime", 0.001, 1, "20ms")
        if (frame := self.frame_seconds) and not math.isclose(ptime, round(ptime / frame) * frame):
            raise InvalidRequestError(
                f"ptime is {ptime * 1000:g} ms, and {self.name} sends whole frames of {frame * 1000:g} ms: "
                "give a multiple of that, such as 20ms."
            )
        rate = within(chosen, "rate", 1e3, 1e7, "32kbps") if self.adjustable else self.rate_bps
        size = math.ceil(rate * ptime / 8 - 1e-9) + header_bytes
        packets = {"packet_bytes": size, "at_once": True}
        if not chosen["silence_suppression"]:
            return registry.build("constant", ptime, {"mean": size, **packets})
        talk = {"duty": _TALK_SHARE, "on_bins": _TALK_SECONDS / ptime, "sigma": _TALK_SIGMA}
        speaker = {"mean": size * _TALK_SHARE, "sources": 1, "periods": "lognormal", **talk}
        return registry.build("onoff", ptime, speaker | packets)


VOICE = (
    Voice(
        name="g711",
        description="A G.711 call (PCMU or PCMA).",
        source="The codec's fixed rate of 64 kbit/s, with RTP, UDP, IP and Ethernet headers." + _ASSUMED,
        rate_bps=64e3,
    ),
    Voice(
        name="g722",
        description="A G.722 wideband call.",
        source="The codec's highest rate, 64 kbit/s, with RTP, UDP, IP and Ethernet headers." + _ASSUMED,
        rate_bps=64e3,
    ),
    Voice(
        name="g729",
        description="A G.729 call.",
        source="The codec's fixed rate of 8 kbit/s, with RTP, UDP, IP and Ethernet headers." + _ASSUMED,
        rate_bps=8e3,
        frame_seconds=0.01,
    ),
    Voice(
        name="opus",
        description="An Opus call, taken to send its full rate in every packet.",
        source="40 kbit/s is the top of the range that RFC 7587 gives for full-band speech. "
        "RTP, UDP, IP and Ethernet headers are added." + _ASSUMED,
        rate_bps=40e3,
        adjustable=True,
        frame_seconds=0.0025,
    ),
)
