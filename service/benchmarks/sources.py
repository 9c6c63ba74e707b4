"""The answers of heavy-tailed source models, against replay of many independent runs."""

from typing import Any

import numpy as np

from burstgate import models, queueing
from burstgate.numeric.arrays import Floats
from burstgate.queueing import replay

_BIN_SECONDS = 0.04
_RUNS = 800
_RUN_BINS = 2**16
# Above the seeds from which a model's own marginals are simulated.
_FIRST_SEED = 1000
# Both in units of a bin's mean.
_CAPACITIES = 1 + np.geomspace(0.03, 8, 20)
_BUFFERS = np.array([16, 256, 2048])
_TOLD = 1e-4, 0.1
_SOURCES: tuple[tuple[str, dict[str, Any]], ...] = (
    ("onoff", {"hurst": 0.7, "on_bins": 8}),
    ("onoff", {"hurst": 0.85, "on_bins": 8}),
    ("onoff", {"hurst": 0.8, "on_bins": 30, "duty": 0.5, "sources": 6}),
    ("onoff", {"periods": "lognormal", "sigma": 2.3, "on_bins": 8, "steady": 0.3}),
    ("mg-infinity", {"hurst": 0.7, "session_bins": 8}),
    ("mg-infinity", {"hurst": 0.85, "session_bins": 8}),
    ("chaotic-map", {"hurst": 0.85}),
    ("web", {"inline_bytes": {"law": "pareto", "mean": 8000, "shape": 1.3}}),
    ("video", {}),
)


def replayed(model: models.Model) -> Floats:
    """P(Q > b) by capacity and buffer, over the second half of each run."""
    overflow = np.zeros((len(_CAPACITIES), len(_BUFFERS)))
    for seed in range(_FIRST_SEED, _FIRST_SEED + _RUNS):
        series = model.synthesize(_RUN_BINS, seed)
        for row, capacity in enumerate(_CAPACITIES):
            lengths = replay.queue_lengths(series, capacity)[_RUN_BINS // 2 :]
            if lengths.max() <= _BUFFERS[0]:
                break
            overflow[row] += (lengths > _BUFFERS[:, None]).mean(axis=1)
    return overflow / _RUNS


def main() -> None:
    """Print the least, median and greatest ratio of the replayed probability to the answer."""
    print("| source | cases | msq | safe |")
    for kind, parameters in _SOURCES:
        model = models.build(kind, _BIN_SECONDS, {"mean": 1, **parameters})
        overflow, cells = replayed(model), []
        told = (overflow > _TOLD[0]) & (overflow < _TOLD[1])
        for method in ("msq", "safe"):
            answers = queueing.curve(model.load, _CAPACITIES[:, None] * model.mean_bps, _BUFFERS, method)
            ratios = np.quantile((overflow / answers.probability)[told], [0, 0.5, 1])
            cells.append(", ".join(f"{ratio:.2g}" for ratio in ratios))
        print(f"| {kind} {parameters} | {told.sum()} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
