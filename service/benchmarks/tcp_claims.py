"""Two claims of Dobrescu and Ionescu about TCP, tried: ``python -m benchmarks.tcp_claims``.

The link has 20 Mbit/s and a buffer of 60 ms. Each figure is the mean of three seeds.
"""

import itertools
from typing import Any

import numpy as np

from burstgate.experiments.tcp import TcpOptions, TcpSimulation, simulate_tcp
from burstgate.traffic import Trace
from burstgate.traffic.analysis import whittle

_SEEDS = range(3)
_RED = {"min": 37.5e3, "max": 112.5e3}


def window_correlation(found: TcpSimulation) -> float:
    """The mean correlation of two senders' windows, after the first tenth of a run: 1 is lockstep."""
    windows = np.array([each.window_bytes for each in found.series.windows])
    pairs = np.corrcoef(windows[:, windows.shape[1] // 10 :])
    return float(pairs[np.triu_indices(len(pairs), 1)].mean())


def hurst(trace: Trace) -> float:
    """Whittle's estimate, after the first tenth of a run."""
    return whittle(trace.bytes[len(trace) // 10 :]).value or np.nan


def variation(trace: Trace) -> float:
    """The bins' standard deviation as a share of their mean, after the first tenth of a run."""
    bins = trace.bytes[len(trace) // 10 :]
    return float(bins.std() / bins.mean())


def _runs(**options: Any) -> list[tuple[TcpSimulation, Trace]]:
    return [simulate_tcp(TcpOptions(capacity=20e6, buffer=150e3, **options), seed=seed) for seed in _SEEDS]


def synchronisation() -> None:
    """Whether drop-tail puts four senders in lockstep, and RED does not."""
    print("round trips | delayed acks | queue | correlation of windows | utilization | mean delay, ms")
    for spread, delayed, red in itertools.product((0, 0.01), (False, True), (None, _RED)):
        senders = [{"rtt": 0.06 + spread * step, "delayed_acks": delayed} for step in (-1, -1 / 3, 1 / 3, 1)]
        runs = [found for found, _ in _runs(senders=senders, red=red, duration=300, warm_up=30)]
        figures = [(window_correlation(r), r.utilization, r.mean_delay_seconds * 1e3) for r in runs]
        setting = "50 to 70 ms" if spread else "60 ms", delayed, "RED" if red else "drop-tail"
        print(*setting, *np.mean(figures, axis=0).round(2), sep=" | ")


def long_memory() -> None:
    """Whether the arrivals keep the Hurst parameter that the sizes of the files imply."""
    print("file sizes | their H | senders | utilization | H of the arrivals, in bins of 10 s | std / mean")
    for shape, count in (*itertools.product((1.2, 1.6, 3), (20, 150)), (None, 10)):
        files = {"size": 100e3, "pause": 4, "shape": shape} if shape else None
        runs = _runs(senders=[{"count": count, "rtt": 0.06, "transfers": files}], duration=10_000, bin=10)
        figures = [(found.utilization, hurst(trace), variation(trace)) for found, trace in runs]
        setting = f"Pareto {shape}" if shape else "endless", max((3 - (shape or 2)) / 2, 0.5), count
        print(*setting, *np.mean(figures, axis=0).round(3), sep=" | ", flush=True)


if __name__ == "__main__":
    synchronisation()
    long_memory()
