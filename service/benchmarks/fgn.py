"""Exact fGn against the ``stochastic`` package. Run alone, it gives each algorithm's bias in H and cost."""

import itertools
import time
from collections.abc import Iterator
from importlib import import_module

import numpy as np

from benchmarks.harness import Row, race
from burstgate import models
from burstgate.models.noise.algorithms import GENERATORS
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import Algorithm
from burstgate.traffic import analysis

_BINS = 2**20
_TRIAL_BINS = 2**14
_TRIALS = 40
_HURSTS = (0.6, 0.75, 0.9)


def noise(hurst: float, bins: int, seed: int, algorithm: Algorithm | None = None) -> Floats:
    """A seeded trace of fGn."""
    model = models.build("fgn", 1, {"mean": 100, "std": 10, "hurst": hurst})
    return model.synthesize(bins, seed, models.SynthesisOptions(algorithm=algorithm))


def rows() -> Iterator[Row]:
    peer = import_module("stochastic.processes.noise").FractionalGaussianNoise
    # Both sides keep the eigenvalues of their last draw, so a first draw needs an H that is new.
    hursts, kept = (0.8 + 1e-6 * step for step in itertools.count(1)), peer(0.8)
    contests = {
        "first draw": (lambda: noise(next(hursts), _BINS, 1), lambda: peer(next(hursts)).sample(_BINS)),
        "further draws": (lambda: noise(0.8, _BINS, 1), lambda: kept.sample(_BINS)),
    }
    for name, work in contests.items():
        ours, theirs = (seconds * 1e3 for seconds in race(*work, rounds=9))
        yield Row(f"exact fGn, 2^20 bins, {name}", ours, "stochastic", theirs, "ms", at_most=1 / 1.5)


def main() -> None:
    """Print a row for each algorithm: mean errors of two estimators at each H, and processor time."""
    print(f"algorithm | {' | '.join(f'H = {hurst}' for hurst in _HURSTS)} | cost")
    seconds = {}
    for algorithm in GENERATORS:
        cells, seconds[algorithm] = [], float("inf")
        for hurst in _HURSTS:
            estimates = []
            for seed in range(_TRIALS):
                started = time.process_time()
                series = noise(hurst, _TRIAL_BINS, seed, algorithm)
                seconds[algorithm] = min(seconds[algorithm], time.process_time() - started)
                estimates.append([analysis.whittle(series).value, analysis.wavelet(series, 4).value])
            cells.append(" / ".join(f"{bias:+.3f}" for bias in np.mean(np.array(estimates), axis=0) - hurst))
        print(algorithm, *cells, f"{seconds[algorithm] / seconds['davies-harte']:.2g}", sep=" | ")


if __name__ == "__main__":
    main()
