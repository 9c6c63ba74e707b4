"""Video over RTP: each frame leaves at once, and key frames are many times the size of the others."""

from dataclasses import dataclass
from typing import NamedTuple

from burstgate.models import registry
from burstgate.models.base import Model
from burstgate.models.profiles.base import Choices, Profile, within
from burstgate.warnings import BurstgateWarning

_LONGEST_GROUP = 1000
_FIT_IS_BETTER = "Encoders differ widely, so a fit of your own traffic is better."
_LIVE = "three live streams (ACM Multimedia 2019 Live Video Streaming Grand Challenge)"


class Burstiness(NamedTuple):
    """How the sizes of frames vary. A sigma is the deviation of a log-normal factor's logarithm.

    ``benchmarks/profiles.py`` derives the figures from public traces, and checks them on others.
    """

    key_ratio: float
    """The mean key frame over the mean of the other frames."""
    key_sigma: float
    frame_sigma: float
    scene_sigma: float
    scene_seconds: float


@dataclass(frozen=True, kw_only=True)
class VideoProfile(Profile):
    """A use of video, with the settings and the burstiness that are usual for it."""

    rate_bps: float
    frame_rate: float
    keyframe_seconds: float
    burstiness: Burstiness

    @property
    def defaults(self) -> Choices:
        frames = {"frame_rate": self.frame_rate, "keyframe_interval": self.keyframe_seconds}
        return {"rate": self.rate_bps, **frames, "srtp": False, "ipv6": False}

    @property
    def warnings(self) -> tuple[BurstgateWarning, ...]:
        detail = f"The profile {self.name} has the bursts of other people's video. {_FIT_IS_BETTER}"
        return (BurstgateWarning("typical_profile", detail),)

    def _model(self, chosen: Choices, header_bytes: float) -> Model:
        rate, frame_rate = within(chosen, "rate", 1e3, 1e11, "4Mbps"), chosen["frame_rate"]
        interval = within(chosen, "keyframe_interval", 0.001, 3600, "2s")
        group = min(max(round(interval * frame_rate), 1), _LONGEST_GROUP)
        shape, mean = self.burstiness, rate / 8 / frame_rate
        other = mean * group / (shape.key_ratio + group - 1)
        frame = _lognormal(other, shape.frame_sigma)
        parameters = {
            "frames": True,
            "header_bytes": header_bytes,
            "mean": mean,
            "frame_rate": frame_rate,
            "pattern": "I".ljust(group, "P"),
            "i_frame_bytes": _lognormal(other * shape.key_ratio, shape.key_sigma),
            "p_frame_bytes": frame,
            "b_frame_bytes": frame,
            "scene_change_bytes": _lognormal(mean, shape.frame_sigma),
            "scene_seconds": _lognormal(shape.scene_seconds, 1),
            "scene_activity": _lognormal(1, shape.scene_sigma),
        }
        return registry.build("video", 1 / frame_rate, parameters)


def _lognormal(mean: float, sigma: float) -> dict[str, object]:
    return {"law": "lognormal", "mean": mean, "shape": sigma}


VIDEO = (
    VideoProfile(
        name="video-call",
        description="The video of a call, from an encoder that holds its rate closely.",
        source="Frames vary as in two real-time VR streams (Lecci, Drago, Zanella and Zorzi). A key frame is "
        f"nine frames' worth, which is WebRTC's limit at 30 frames a second. {_FIT_IS_BETTER}",
        rate_bps=1.5e6,
        frame_rate=30,
        keyframe_seconds=10,
        burstiness=Burstiness(9, 0.1, 0.25, 0.07, 0.24),
    ),
    VideoProfile(
        name="camera",
        description="A live camera, with large key frames at a fixed interval.",
        source=f"Each figure is the burstiest of {_LIVE}. {_FIT_IS_BETTER}",
        rate_bps=4e6,
        frame_rate=25,
        keyframe_seconds=2,
        burstiness=Burstiness(22, 0.44, 1.08, 0.3, 6.3),
    ),
    VideoProfile(
        name="video-stream",
        description="A film or a programme, sent frame by frame, whose rate follows its scenes.",
        source=f"Each figure is the burstiest of three MPEG-4 films (Fitzek and Reisslein) and {_LIVE}. "
        f"{_FIT_IS_BETTER}",
        rate_bps=5e6,
        frame_rate=25,
        keyframe_seconds=2,
        burstiness=Burstiness(22, 0.44, 1.08, 0.63, 12.7),
    ),
)
