"""Two claims of Dobrescu and Ionescu about TCP, tried: ``python -m benchmarks.tcp_claims``."""

import itertools
from typing import Any

import numpy as np

from burstgate.experiments.tcp import TcpOptions, TcpSimulation, simulate_tcp
from burstgate.traffic import Trace
from burstgate.traffic.analysis import whittle

_SEEDS = range(5)


def window_correlation(found: TcpSimulation) -> float:
    """The mean correlation of two senders' windows, after the first tenth of a run: 1 is lockstep."""
    windows = np.array([each.window_bytes for each in found.series.windows])
    pairs = np.corrcoef(windows[:, windows.shape[1] // 10 :])
    return float(pairs[np.triu_indices(len(pairs), 1)].mean())


def hurst(trace: Trace) -> float:
    """Whittle's estimate, after the first tenth of a run."""
    return whittle(trace.bytes[len(trace) // 10 :]).value or np.nan


def _runs(**options: Any) -> list[tuple[TcpSimulation, Trace]]:
    return [simulate_tcp(TcpOptions(capacity=20e6, buffer=150e3, **options), seed=seed) for seed in _SEEDS]


def main() -> None:
    """Both on 20 Mbit/s, with round trips around 60 ms and a buffer of 60 ms."""
    print("senders | queue | correlation of windows | utilization | mean delay, ms")
    for count, red in itertools.product((4, 16), (None, {"min": 37.5e3, "max": 112.5e3})):
        senders = [{"rtt": rtt} for rtt in np.linspace(0.05, 0.07, count).tolist()]
        runs = [found for found, _ in _runs(senders=senders, red=red, duration=200, warm_up=20)]
        means = np.mean(
            [(window_correlation(r), r.utilization, r.mean_delay_seconds * 1e3) for r in runs], axis=0
        )
        print(count, "RED" if red else "drop-tail", *means.round(3), sep=" | ")
    print(
        "\nfile sizes | H of those sizes | senders | utilization | loss | H of the arrivals, in bins of 10 s"
    )
    for shape, count in (*itertools.product((1.2, 1.6, 3), (20, 60, 150)), (None, 10)):
        files = {"size": 100e3, "pause": 4, "shape": shape} if shape else None
        both = _runs(senders=[{"count": count, "rtt": 0.06, "transfers": files}], duration=10_000, bin=10)
        means = np.mean(
            [(found.utilization, found.loss_ratio, hurst(trace)) for found, trace in both], axis=0
        )
        expected = max((3 - (shape or 2)) / 2, 0.5)
        print(
            f"Pareto {shape}" if shape else "endless", expected, count, *means.round(3), sep=" | ", flush=True
        )


if __name__ == "__main__":
    main()
