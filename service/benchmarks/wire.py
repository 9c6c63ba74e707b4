"""Capacities for a loss target, against a queue of whole packets and against fluid replay."""

import os
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row
from benchmarks.kernel.traffic import FRAME_SECONDS, VIDEOS, framed, later
from benchmarks.packet_lists import packet_lists
from benchmarks.traces import (
    BUFFERS_IN_MEAN_BINS,
    TARGETS,
    collection_of,
    median_row,
    public_traces,
    share_row,
)
from burstgate import models, queueing
from burstgate.numeric.arrays import Floats
from burstgate.queueing import Load, packet_queue, replay
from burstgate.queueing.base import Formula
from burstgate.queueing.formulas import MOST_LOSS_WEIGHT, MultiscaleLoss, formula
from burstgate.queueing.packet_queue import Packets
from burstgate.traffic import Trace
from burstgate.traffic.readers import read_trace
from burstgate.units import Buffer, Target

_GOALS = [Target(limit, "loss") for limit in TARGETS]
_CASES = [(Buffer(seconds=delay), goal) for goal in _GOALS for delay in (0.005, 0.02, 0.1)]
_MIX_SIZES = (3, 3, 3, 5, 5, 5, 10, 10, 10, 20, 20, 20)
_FRAMES = 15_000
_WEIGHTS = (1, 2, MOST_LOSS_WEIGHT, 4, 6)


def against_packets(load: Load, packets: Packets) -> Floats:
    """For each case: the capacity that ``safe`` asks for over the need, and 1 if the target was kept."""
    judged = []
    for buffer, goal in _CASES:
        asked = queueing.least_capacity(load, buffer, goal, "safe")
        kept = goal.is_met(packet_queue.loss(packets, asked.capacity_bps, asked.buffer_bytes))
        judged.append((asked.capacity_bps / packet_queue.needed_bps(packets, buffer, goal), kept))
    return np.array(judged)


def against_fluid(trace: Trace) -> Floats:
    """The capacity asked for over the need: a row for each weight that ``msq`` might have, then ``safe``."""
    load = models.fit("measured", trace).model.load
    cases = [(Buffer(load.mean * bins), goal) for goal in _GOALS for bins in BUFFERS_IN_MEAN_BINS]
    formulas = [MultiscaleLoss(load, "true", weight) for weight in _WEIGHTS] + [formula(load, "safe", "loss")]
    asked = np.array([[_least_bps(load, each, *case) for case in cases] for each in formulas])
    ratios: Floats = asked / [replay.needed_bps(trace.bytes, trace.bin_seconds, *case) for case in cases]
    return ratios


def _least_bps(load: Load, rule: Formula, buffer: Buffer, goal: Target) -> float:
    def suffices(capacity: float) -> bool:
        return goal.is_met(float(rule.join(np.exp(rule.log_terms(capacity, buffer.bytes)))))

    return replay.least_sufficient(suffices, load.mean, load.mean * 1e6) * 8 / load.bin_seconds


def held_out(errors: Floats, names: list[str]) -> Floats:
    """Each trace's errors at the weight that suits the other collections best."""
    collections = np.array([collection_of(name) for name in names])
    best = [np.median(errors[collections != each], axis=(0, 2)).argmin() for each in collections]
    return errors[np.arange(len(errors)), best]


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
    fluid: Floats = np.array([against_fluid(trace) for trace in traces.values()])
    errors, safe = np.abs(fluid[:, :-1] - 1), fluid[:, -1]
    for label, chosen in (
        ("collections left out", held_out(errors, list(traces))),
        ("the product's constants", errors[:, _WEIGHTS.index(MOST_LOSS_WEIGHT)]),
    ):
        yield median_row(f"`msq` for loss, fluid replay, {label}: median error", chosen, "the need", 0.04)
    yield share_row("`safe` for loss, fluid replay: targets kept", safe >= 1)
    yield median_row("`safe` for loss, fluid replay: median capacity", safe, "the need")
