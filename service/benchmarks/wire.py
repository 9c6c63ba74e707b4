"""Capacities for a loss target, against a queue of whole packets and against fluid replay."""

import itertools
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
    halves,
    held_out,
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
from burstgate.queueing.periodic import WithBursts
from burstgate.queueing.safe import MOST_BUNCHED, MOST_SAFE_LOSS_WEIGHT, SafeLoss, WithAllowances
from burstgate.traffic import Trace
from burstgate.traffic.readers import read_trace
from burstgate.units import Buffer, Target

_GOALS = [Target(limit, "loss") for limit in TARGETS]
CASES = [(Buffer(seconds=delay), goal) for goal in _GOALS for delay in (0.005, 0.02, 0.1)]
_MIX_SIZES = (3, 5, 10, 20) * 5
_FRAMES = 7500
_KEPT, _RATIO = 0.95, 1.35
_CANDIDATES = list(itertools.product((1, 2, MOST_SAFE_LOSS_WEIGHT, 4), (0, MOST_BUNCHED)))
_WEIGHTS = (1, 2, MOST_LOSS_WEIGHT, 4, 6)


def against_packets(load: Load, packets: Packets) -> Floats:
    """The capacity asked for over the need: a row for each candidate for ``safe``, then the product's."""
    asked = [[_least_bps(load, _safe(load, *each), *case) for case in CASES] for each in _CANDIDATES]
    asked.append([queueing.least_capacity(load, *case, "safe").capacity_bps for case in CASES])
    ratios: Floats = np.array(asked) / [packet_queue.needed_bps(packets, *case) for case in CASES]
    return ratios


def _safe(load: Load, most_weight: float, most_bunched: float) -> Formula:
    bare: Formula = SafeLoss(load, most_weight)
    if load.bursts:
        bare = WithBursts(bare, load, load.bursts, "loss", "cautious")
    return WithAllowances(bare, load, "loss", most_bunched)


def against_fluid(seen: Trace, played: Trace) -> Floats:
    """The capacity asked for over the need: a row for each weight that ``msq`` might have, then ``safe``."""
    load = models.fit("measured", seen).model.load
    cases = [(Buffer(load.mean * bins), goal) for goal in _GOALS for bins in BUFFERS_IN_MEAN_BINS]
    formulas = [MultiscaleLoss(load, "true", weight) for weight in _WEIGHTS] + [formula(load, "safe", "loss")]
    asked = np.array([[_least_bps(load, each, *case) for case in cases] for each in formulas])
    ratios: Floats = asked / [replay.needed_bps(played.bytes, played.bin_seconds, *case) for case in cases]
    return ratios


def _least_bps(load: Load, rule: Formula, buffer: Buffer, goal: Target) -> float:
    def suffices(capacity: float) -> bool:
        logs = rule.log_terms(capacity, buffer.size(capacity * 8 / load.bin_seconds))
        return goal.is_met(float(rule.join(np.exp(logs))))

    return replay.least_sufficient(suffices, load.mean, load.mean * 1e6) * 8 / load.bin_seconds


def least_errors(errors: Floats, names: list[str]) -> Floats:
    """Each trace's errors at the weight that suits the other collections best."""
    collections = np.array([collection_of(name) for name in names])
    best = [np.median(errors[collections != each], axis=(0, 2)).argmin() for each in collections]
    return errors[np.arange(len(errors)), best]


def video_mixes(videos: list[Trace]) -> Iterator[tuple[Load, Packets]]:
    """Stretches of the videos drawn at random, each with a model and a phase of its own."""
    rng, options = np.random.default_rng(0), models.FitOptions(frames=True)
    for size in _MIX_SIZES:
        chosen = [videos[k] for k in rng.integers(len(videos), size=size)]
        starts = rng.integers([len(video) - _FRAMES for video in chosen])
        parts = [video[start : start + _FRAMES] for video, start in zip(chosen, starts, strict=True)]
        packets = Packets.merged([later(framed(part.bytes), rng.random() * FRAME_SECONDS) for part in parts])
        yield (
            queueing.combine((models.fit("measured", part, options).model.load, 1) for part in parts),
            packets,
        )


def packet_rows(videos: list[Trace]) -> Iterator[Row]:
    """All the videos count as one collection, since every mix may hold any of them."""
    collections, judged = [], []
    for path, collection, packets in packet_lists():
        collections.append(collection)
        judged.append(against_packets(models.fit("measured", read_trace(path).trace).model.load, packets))
    lists = len(judged)
    ratios = np.array(judged + [against_packets(*mix) for mix in video_mixes(videos)])
    left_out = held_out(ratios[:, :-1], collections + ["videos"] * len(_MIX_SIZES), _RATIO)
    for label, chosen in ("collections left out", left_out), ("the product's constants", ratios[:, -1]):
        for name, part in ("packet lists", chosen[:lists]), ("mixes of framed videos", chosen[lists:]):
            work = f"`safe` for loss, {name}, {label}"
            yield share_row(f"{work}: targets kept", part >= 1, at_least=_KEPT)
            yield median_row(f"{work}: median capacity", part, "the need", _RATIO)
            yield Row(f"{work}: least capacity", part.min() * 100, "the need", 100, "%")


def fluid_rows(traces: dict[str, Trace]) -> Iterator[Row]:
    fitted: Floats = np.array([against_fluid(trace, trace) for trace in traces.values()])
    errors = np.abs(fitted[:, :-1] - 1)
    for label, chosen in (
        ("collections left out", least_errors(errors, list(traces))),
        ("the product's constants", errors[:, _WEIGHTS.index(MOST_LOSS_WEIGHT)]),
    ):
        yield median_row(f"`msq` for loss, fluid replay, {label}: median error", chosen, "the need", 0.04)
    both_ways = (each for trace in traces.values() for each in (trace, trace[::-1]))
    following = np.array([against_fluid(*halves(trace)) for trace in both_ways])
    for name, safe in ("fitted", fitted[:, -1]), ("following", following[:, -1]):
        yield share_row(f"`safe` for loss, fluid replay of the {name} traffic: targets kept", safe >= 1)
        yield median_row(
            f"`safe` for loss, fluid replay of the {name} traffic: median capacity", safe, "the need"
        )


def rows() -> Iterator[Row]:
    if "BURSTGATE_TEST_DATA" in os.environ:
        traces = public_traces()
        yield from packet_rows([traces[name] for name in VIDEOS])
        yield from fluid_rows(traces)
