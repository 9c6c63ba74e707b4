"""Compressed video: scenes of differing activity, frames of three types, and a law of size for each.

See Dobrescu and Ionescu, "Large Scale Networks", section 3.5.1.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar

import numpy as np
from pydantic import Field

from burstgate.models.base import Mean
from burstgate.models.packets import HEADER_BYTES, PAYLOAD_BYTES, packets_of
from burstgate.models.sources.lasting import Lasting
from burstgate.models.sources.laws import Law
from burstgate.models.sources.model import SourceModel
from burstgate.numeric.arrays import Floats, Ints

_ACTIVITIES = np.geomspace(0.5, 1e6, 1500)
_SAMPLED_FRAMES = 2**14


class Video(SourceModel):
    """One stream. A frame arrives whole; its size is its type's draw times the activity of its scene.

    With ``frames``, sizes are payloads, each frame leaves at once in packets with headers, and the bin
    becomes the time of one frame.

    >>> Video(bin_seconds=0.04, mean=5000).mean_bps
    1000000.0
    """

    kind: ClassVar[str] = "video"
    event_name: ClassVar[str] = "frames"

    mean: Mean | None = Field(None, description="Bytes per bin, or a rate; all sizes are scaled to it.")
    frame_rate: float = Field(30.0, ge=1e-3, le=1e4, description="Frames a second.")
    pattern: str = Field("IBBPBBPBBPBB", pattern=r"^[IPB]{1,1000}$", description="The group of pictures.")
    i_frame_bytes: Law = Law(law="gamma", mean=30_000, shape=40)
    p_frame_bytes: Law = Law(law="lognormal", mean=10_000, shape=0.3)
    b_frame_bytes: Law = Law(law="lognormal", mean=4_000, shape=0.3)
    scene_change_bytes: Law = Field(
        Law(law="weibull", mean=40_000, shape=3), description="The frame that opens a scene."
    )
    scene_seconds: Law = Field(Law(law="pareto", mean=5, shape=1.4), description="The rest of a scene.")
    scene_activity: Law = Field(Law(law="gamma", mean=1, shape=6), description="A factor for each scene.")
    frames: bool = Field(False, description="Send each frame at once, in packets with headers added.")
    header_bytes: float | None = Field(None, ge=0, le=1000, description="With frames: of a packet; 54.")

    def _check_parameters(self) -> None:
        if not self.frames:
            if self.header_bytes is not None:
                raise ValueError("header_bytes applies only with frames")
            return
        # The model is not shared yet, so what follows from the frames can still be filled in.
        if not math.isclose(self.events_per_bin, 1):
            vars(self)["mean"] = self.mean and self.mean / self.events_per_bin
        vars(self).update(bin_seconds=1 / self.frame_rate, at_once=True)
        vars(self)["packet_bytes"] = max(self.bytes_per_bin / self._packets_per_frame, 1.0)

    @property
    def bytes_per_bin(self) -> float:
        return self._payload + (self._headers * self._packets_per_frame if self.frames else 0)

    @property
    def full_packet_bytes(self) -> float | None:
        return PAYLOAD_BYTES + self._headers if self.frames else super().full_packet_bytes

    @property
    def _payload(self) -> float:
        return self.mean or self._frame_bytes * self.events_per_bin

    @property
    def _headers(self) -> float:
        return HEADER_BYTES if self.header_bytes is None else self.header_bytes

    @cached_property
    def _packets_per_frame(self) -> float:
        """A frame's last packet is part empty: by how much is counted in a seeded sample."""
        rng = np.random.default_rng(0)
        sizes = self._sizes(np.resize(list(self.pattern), _SAMPLED_FRAMES), rng)
        sizes *= self.scene_activity.draw(_SAMPLED_FRAMES, rng) * (self._payload / self._frame_bytes)
        unfilled = np.mean(packets_of(sizes) - sizes / PAYLOAD_BYTES)
        return max(self._payload / PAYLOAD_BYTES + float(unfilled), 1.0)

    @property
    def events_per_bin(self) -> float:
        return self.frame_rate * self.bin_seconds

    @property
    def _laws(self) -> dict[str, Law]:
        return {"I": self.i_frame_bytes, "P": self.p_frame_bytes, "B": self.b_frame_bytes}

    @property
    def _usual_bytes(self) -> float:
        """The mean size of a frame within a scene of activity 1."""
        return sum(self._laws[name].mean for name in self.pattern) / len(self.pattern)

    @property
    def _frame_bytes(self) -> float:
        """The mean size of a frame. A scene is its opening frame and then ``scene_seconds`` of others."""
        others = self.scene_seconds.mean * self.frame_rate
        usual = self._usual_bytes * self.scene_activity.mean
        return (self.scene_change_bytes.mean + others * usual) / (1 + others)

    def _lasting(self, bins: float) -> Lasting:
        others, activities = self.scene_seconds.mean * self.frame_rate, self.scene_activity.mean * _ACTIVITIES
        one_scene = others / (1 + others) * self.scene_seconds.outlasts(bins * self.bin_seconds)
        rates = activities * (self._usual_bytes / self._frame_bytes)
        return Lasting(rates, one_scene * self.scene_activity.survival(activities))

    def _stretches(self, lengths: Iterator[int], rng: np.random.Generator) -> Iterator[Floats]:
        scenes, types = _Scenes(self, rng), np.array(list(self.pattern))
        scale = self._payload / (self._frame_bytes * self.events_per_bin)
        place, phase = int(rng.integers(len(types))), rng.random()
        first_bin = first_frame = 0
        for bins in lengths:
            frames = np.arange(first_frame, math.ceil((first_bin + bins) * self.events_per_bin - phase))
            activity, openings = scenes.take(len(frames))
            sizes = activity * self._sizes(types[(frames + place) % len(types)], rng)
            sizes[openings] = self.scene_change_bytes.draw(len(openings), rng)
            homes = np.clip((frames + phase) / self.events_per_bin - first_bin, 0, bins - 1).astype(np.intp)
            payloads = scale * np.bincount(homes, sizes, minlength=bins).astype(float)
            yield payloads + self._headers * packets_of(payloads) if self.frames else payloads
            first_bin, first_frame = first_bin + bins, first_frame + len(frames)

    def _sizes(self, types: np.typing.NDArray[np.str_], rng: np.random.Generator) -> Floats:
        sizes = np.empty(len(types))
        for name, law in self._laws.items():
            chosen = np.flatnonzero(types == name)
            sizes[chosen] = law.draw(len(chosen), rng)
        return sizes


class _Scenes:
    """The cuts of a stream that was joined at a random instant, in frames from the next one."""

    def __init__(self, video: Video, rng: np.random.Generator) -> None:
        self._video, self._rng = video, rng
        self._activity = video.scene_activity.draw(1, rng)
        in_opening = rng.random() * (1 + video.scene_seconds.mean * video.frame_rate) < 1
        rest = video.scene_seconds.draw_residual(1, rng) * video.frame_rate
        self._cuts = rng.random(1) if in_opening else 1 + rest

    def take(self, frames: int) -> tuple[Floats, Ints]:
        """The activity in each of the next frames, and the frames that open a scene."""
        video, cuts = self._video, self._cuts
        while cuts[-1] < frames:
            scenes = max(len(cuts), int(frames / (1 + video.scene_seconds.mean * video.frame_rate)))
            lengths = 1 + video.scene_seconds.draw(scenes, self._rng) * video.frame_rate
            cuts = np.append(cuts, cuts[-1] + np.cumsum(lengths))
        openings = cuts[cuts < frames].astype(np.int64)
        levels = np.append(self._activity, video.scene_activity.draw(len(openings), self._rng))
        self._activity, self._cuts = levels[-1:], cuts[len(openings) :] - frames
        return np.repeat(levels, np.diff(openings, prepend=0, append=frames)), openings
