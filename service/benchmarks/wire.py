"""Capacities for a loss target, against a queue of whole packets and against fluid replay."""

import os
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row
from benchmarks.kernel.traffic import FRAME_SECONDS, VIDEOS, framed, later
from benchmarks.packet_lists import packet_lists
from benchmarks.traces import BUFFERS_IN_MEAN_BINS, TARGETS, median_row, public_traces, share_row
from burstgate import models, queueing
from burstgate.numeric.arrays import Floats
from burstgate.queueing import Load, Method, packet_queue, replay
from burstgate.queueing.packet_queue import Packets
from burstgate.traffic import Trace
from burstgate.traffic.readers import read_trace
from burstgate.units import Buffer, Target

_GOALS = [Target(limit, "loss") for limit in TARGETS]
_CASES = [(Buffer(seconds=delay), goal) for goal in _GOALS for delay in (0.005, 0.02, 0.1)]
_MIX_SIZES = (3, 3, 3, 5, 5, 5, 10, 10, 10, 20, 20, 20)
_FRAMES = 15_000
_BOTH: tuple[Method, ...] = ("msq", "safe")


def against_packets(load: Load, packets: Packets) -> Floats:
    """For each case: the capacity that ``safe`` asks for over the need, and 1 if the target was kept."""
    judged = []
    for buffer, goal in _CASES:
        asked = queueing.least_capacity(load, buffer, goal, "safe")
        kept = goal.is_met(packet_queue.loss(packets, asked.capacity_bps, asked.buffer_bytes))
        judged.append((asked.capacity_bps / packet_queue.needed_bps(packets, buffer, goal), kept))
    return np.array(judged)


def against_fluid(trace: Trace, method: Method) -> Floats:
    """For each case: the capacity that a method asks for over the need."""
    load = models.fit("measured", trace).model.load
    cases = [(Buffer(load.mean * bins), goal) for goal in _GOALS for bins in BUFFERS_IN_MEAN_BINS]
    asked = np.array([queueing.least_capacity(load, *case, method).capacity_bps for case in cases])
    ratios: Floats = asked / [replay.needed_bps(trace.bytes, trace.bin_seconds, *case) for case in cases]
    return ratios


def video_mixes(videos: list[Trace]) -> Iterator[tuple[Load, Packets]]:
    """Videos drawn at random, each starting at a frame and a phase of its own."""
    rng = np.random.default_rng(0)
    loads = [models.fit("measured", video, models.FitOptions(frames=True)).model.load for video in videos]
    for size in _MIX_SIZES:
        chosen = rng.integers(len(videos), size=size)
        flows = [framed(np.roll(videos[k].bytes, rng.integers(_FRAMES))) for k in chosen]
        packets = Packets.merged([later(flow, rng.random() * FRAME_SECONDS) for flow in flows])
        yield queueing.combine((loads[k], 1) for k in chosen), packets


def rows() -> Iterator[Row]:
    if "BURSTGATE_TEST_DATA" not in os.environ:
        return
    traces = public_traces()
    fitted = ((models.fit("measured", read_trace(path).trace).model, each) for path, each in packet_lists())
    lists = [against_packets(model.load, packets) for model, packets in fitted]
    mixes = [against_packets(*mix) for mix in video_mixes([traces[name][:_FRAMES] for name in VIDEOS])]
    for name, judged in (("packet lists", lists), ("mixes of framed videos", mixes), ("both", lists + mixes)):
        ratios, kept = np.concatenate(judged).T
        work = f"`safe` for loss, whole packets, {name}"
        yield share_row(f"{work}: targets kept", kept, at_least=0.95)
        yield median_row(f"{work}: median capacity", ratios, "the need", 1.35)
    msq, safe = (np.array([against_fluid(each, method) for each in traces.values()]) for method in _BOTH)
    yield median_row("`msq` for loss, fluid replay: median error", abs(msq - 1), "the need", 0.04)
    yield share_row("`safe` for loss, fluid replay: targets kept", safe >= 1)
    yield median_row("`safe` for loss, fluid replay: median capacity", safe, "the need")
