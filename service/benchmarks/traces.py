"""The public traces that accuracy is measured on, and the cases in which a capacity is asked for."""

import gzip
import json
import os
import sys
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.harness import Row
from burstgate import queueing
from burstgate.numeric.arrays import Floats
from burstgate.queueing import replay
from burstgate.traffic import Trace
from burstgate.units import Buffer

TARGETS = (1e-2, 1e-3)
BUFFERS_IN_MEAN_BINS = (1, 8, 64)


def data_folder() -> Path:
    if not (data := os.environ.get("BURSTGATE_TEST_DATA")):
        sys.exit("Set BURSTGATE_TEST_DATA to the folder that holds traces/.")
    return Path(data)


def public_traces() -> dict[str, Trace]:
    """Every trace listed in ``traces/index.json`` of the folder ``BURSTGATE_TEST_DATA``."""
    folder = data_folder() / "traces"
    traces = {}
    for entry in json.loads((folder / "index.json").read_text()):
        text = gzip.decompress((folder / f"{entry['name']}.txt.gz").read_bytes())
        traces[entry["name"]] = Trace(np.array(text.split(), float), entry["bin_seconds"])
    return traces


def collection_of(name: str) -> str:
    """Traces that were measured together share the first word of their names."""
    return name.partition("_")[0]


def halves(trace: Trace) -> tuple[Trace, Trace]:
    return trace[: len(trace) // 2], trace[len(trace) // 2 :]


class Trial:
    """Traffic to fit, and traffic to replay at each target and buffer."""

    def __init__(self, seen: Trace, played: Trace) -> None:
        self.seen, self.played = seen, played
        mean = float(seen.bytes.mean())
        self.cases = [(mean * bins, target) for target in TARGETS for bins in BUFFERS_IN_MEAN_BINS]
        self._needed = np.array([replay.needed_capacity(played.bytes, *case) for case in self.cases])

    @classmethod
    def of_halves(cls, trace: Trace) -> "Trial":
        """Fit the first half, and replay the second."""
        return cls(*halves(trace))

    def judge(self, capacities: Floats) -> Floats:
        """For each case and its bytes per bin: their ratio to the need, and 1 if the target held."""
        kept = [
            replay.overflow(self.played.bytes, capacity, buffer) <= target
            for capacity, (buffer, target) in zip(capacities, self.cases, strict=True)
        ]
        return np.column_stack([capacities / self._needed, kept])

    def judge_load(self, load: queueing.Load, method: queueing.Method) -> Floats:
        """The same for the capacities that a method asks for."""
        sizings = [queueing.least_capacity(load, Buffer(size), target, method) for size, target in self.cases]
        return self.judge(np.array([each.capacity_bps for each in sizings]) * self.seen.bin_seconds / 8)


def held_out(ratios: Floats, collections: list[str], affordable: float) -> Floats:
    """Each trial's ratios by the candidate that keeps the most targets in the other collections.

    The axes are trial, candidate and case. A candidate's median ratio there must be ``affordable``.
    """
    chosen = []
    for own, collection in zip(ratios, collections, strict=True):
        others = ratios[np.array(collections) != collection]
        medians = np.median(others, axis=(0, 2))
        kept = (others >= 1).mean(axis=(0, 2)) * (medians <= affordable)
        chosen.append(own[np.lexsort((medians, -kept))[0]])
    return np.array(chosen)


def describe(judged: Floats) -> str:
    """The share of targets kept, the median capacity ratio and the median error, as cells of a table."""
    ratios, kept = judged.reshape(-1, 2).T
    return f"{kept.mean():.1%} | {np.median(ratios):.3f} | {np.median(abs(ratios - 1)):.1%}"


def share_row(
    work: str, cases: ArrayLike, at_most: float | None = None, at_least: float | None = None
) -> Row:
    """In how many of some cases something was so."""
    return Row(work, int(np.count_nonzero(cases)), "all", np.size(cases), "cases", at_most, at_least)


def median_row(work: str, ratios: Floats, baseline: str, at_most: float | None = None) -> Row:
    """The median of some ratios to a baseline."""
    return Row(work, float(np.median(ratios)) * 100, baseline, 100, "%", at_most)
