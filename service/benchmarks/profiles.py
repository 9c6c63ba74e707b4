"""Where the video profiles' figures come from, and how they serve a trace that had no part in them."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from benchmarks.harness import Row
from benchmarks.traces import median_row, public_traces, share_row
from burstgate import queueing
from burstgate.models.packets import framed
from burstgate.models.profiles.video import VIDEO, Burstiness, VideoProfile
from burstgate.numeric.arrays import Floats
from burstgate.queueing import packet_queue
from burstgate.queueing.packet_queue import Packets
from burstgate.traffic import Trace
from burstgate.units import Target, parse_buffer

COLLECTIONS = {"video-call": ("vr",), "camera": ("live",), "video-stream": ("live", "mpeg4")}
"""The traces behind each profile, by the first word of their names."""

_KEYFRAME_INTERVALS = {"live": 50, "mpeg4": 12}
_SHORT_SECONDS, _LONG_SECONDS = 2, 60
_RATE_BPS = 1.5e6
_MOST_FRAMES = 2**17
_COUNTS = (1, 5, 20)
_CASES = list(product(map(parse_buffer, ("20ms", "100ms")), (Target(1e-2, "loss"), Target(1e-3, "loss"))))


def collection(name: str) -> str:
    return name.partition("_")[0]


def videos(profile: str, traces: dict[str, Trace]) -> dict[str, Trace]:
    return {name: trace for name, trace in traces.items() if collection(name) in COLLECTIONS[profile]}


def measure(name: str, video: Trace) -> Burstiness:
    """Scenes are the means over 2 s, and frames vary around those. Key frames are the largest phase."""
    group = _KEYFRAME_INTERVALS.get(collection(name), 1)
    short = group * round(_SHORT_SECONDS / video.bin_seconds / group)
    parts = _LONG_SECONDS // _SHORT_SECONDS
    blocks = video.bytes[: len(video) // (short * parts) * short * parts].reshape(-1, short)
    scenes = blocks.mean(axis=1)
    by_phase = (blocks / scenes[:, None]).reshape(-1, group)
    key = by_phase[:, by_phase.mean(axis=0).argmax()]
    others = np.delete(by_phase, by_phase.mean(axis=0).argmax(), axis=1) if group > 1 else key
    # With log-normal scenes of sigma 1, the variance of a long mean falls as e × their length / its length.
    lasting = scenes.reshape(-1, parts).mean(axis=1).var() / scenes.var() * _LONG_SECONDS / math.e
    return Burstiness(key.mean() / others.mean(), _sigma(key), _sigma(others), _sigma(scenes), lasting)


def _sigma(values: Floats) -> float:
    return math.sqrt(math.log1p(values.var() / values.mean() ** 2))


def derive(profile: VideoProfile, found: dict[str, Trace]) -> Burstiness:
    """The largest of each figure over some videos. If they have no key frames, the profile's own stay."""
    largest = Burstiness(*np.max([measure(*each) for each in found.items()], axis=0).tolist())
    if any(collection(name) in _KEYFRAME_INTERVALS for name in found):
        return largest
    return largest._replace(key_ratio=profile.burstiness.key_ratio, key_sigma=profile.burstiness.key_sigma)


def asked(profile: VideoProfile, name: str, video: Trace, others: dict[str, Trace]) -> Floats:
    """What ``safe`` asks for each count and case, told only the rate, frame rate and key-frame interval."""
    group = _KEYFRAME_INTERVALS.get(collection(name))
    options = {"frame_rate": 1 / video.bin_seconds, "keyframe_interval": group and group * video.bin_seconds}
    load = replace(profile, burstiness=derive(profile, others)).build({"rate": _RATE_BPS, **options}).load
    mixes = [queueing.combine([(load, count)]) for count in _COUNTS]
    sizings = [queueing.least_capacity(mix, *case, "safe") for mix in mixes for case in _CASES]
    return np.array([each.capacity_bps for each in sizings])


@cache
def needed(video: Trace) -> Floats:
    """What the video's own packets need, for each count and case."""
    wire = framed(Trace(video.bytes * (_RATE_BPS / video.mean_bps), video.bin_seconds))
    mixes = (_superposed(wire, count, np.random.default_rng(count)) for count in _COUNTS)
    return np.array([packet_queue.needed_bps(packets, *case) for packets in mixes for case in _CASES])


def _superposed(wire: Trace, count: int, rng: np.random.Generator) -> Packets:
    """Copies of a video, each from a random frame and at a random phase that changes every 10 s."""
    frames, flows = min(len(wire), _MOST_FRAMES // count), []
    stretch = round(10 / wire.bin_seconds)
    for _ in range(count):
        starts = np.repeat(rng.integers(len(wire), size=frames // stretch + 1), stretch)[:frames]
        sizes = wire.bytes.take(starts + np.arange(frames), mode="wrap") if count > 1 else wire.bytes
        flow = Packets.of_bins(sizes, wire.bin_seconds, packet_bytes=1254, at_once=True)
        phases = rng.random(len(sizes) // stretch + 1) * wire.bin_seconds * (count > 1)
        times = flow.times + phases[(flow.times / wire.bin_seconds + 0.5).astype(int) // stretch]
        flows.append(replace(flow, times=times))
    return Packets.merged(flows)


def rows() -> Iterator[Row]:
    if "BURSTGATE_TEST_DATA" not in os.environ:
        return
    traces = public_traces()
    for profile in VIDEO:
        own = videos(profile.name, traces)
        ways: dict[str, Callable[[str], str]] = {"trace": str}
        if len(COLLECTIONS[profile.name]) > 1:
            ways["collection"] = collection
        for way, part in ways.items():
            ratios = np.array(
                [
                    asked(profile, name, video, {k: v for k, v in own.items() if part(k) != part(name)})
                    / needed(video)
                    for name, video in own.items()
                ]
            )
            work = f"`{profile.name}` on a video whose {way} is left out"
            yield share_row(f"{work}: loss targets kept by `safe`", ratios >= 1)
            yield median_row(f"{work}: median capacity", ratios, "the need of whole packets")
