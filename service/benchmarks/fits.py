"""Fits against the least work that they need, and at ten times the length."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pywt

from benchmarks.harness import Row, race
from burstgate import models
from burstgate.traffic import Trace

_BINS = 2**20


def _peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def rows() -> Iterator[Row]:
    source = models.build("mwm", 0.001, {"mean": 7000, "std": 7000, "hurst": 0.8})
    long = Trace(source.synthesize(10 * _BINS, seed=0), source.bin_seconds)
    trace = long[:_BINS]
    running = np.append(0, np.cumsum(trace.bytes))
    depth = models.fit("measured", trace).model.depth
    sums = [running[1 << level :] - running[: -(1 << level)] for level in range(depth + 1)]
    baselines: dict[str, tuple[str, Callable[[], object], float]] = {
        "mwm": ("PyWavelets' Haar `wavedec`", partial(pywt.wavedec, trace.bytes, "haar"), 2),
        "measured": ("one `np.sort` per dyadic scale", lambda: [np.sort(each) for each in sums], 0.4),
    }
    for kind, (name, baseline, bound) in baselines.items():
        usual, tenfold = partial(models.fit, kind, trace), partial(models.fit, kind, long)
        own, other = race(usual, baseline)
        yield Row(f"`{kind}` fit of 2^20 bins", own * 1e3, name, other * 1e3, "ms", at_most=bound)
        work = f"`{kind}` fit of 10 × 2^20 bins"
        yield Row(work, race(tenfold, rounds=2)[0] * 1e3, "2^20 bins", own * 1e3, "ms")
        yield Row(f"{work}, memory", _peak_megabytes(tenfold), "2^20 bins", _peak_megabytes(usual), "MB")
