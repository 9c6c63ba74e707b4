"""Whittle's estimator against whittlehurst. Run alone, it gives every estimator's error, and the peers'."""

import runpy
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module, metadata

import numpy as np

from benchmarks.fgn import noise
from benchmarks.harness import Row, race
from burstgate.numeric.arrays import Floats
from burstgate.traffic import analysis

_BINS = 2**14
_HURSTS = (0.6, 0.7, 0.8, 0.9)
_TRIALS = 100
_AS_ACCURATE = 1.02

Estimator = Callable[[Floats], float | None]


def errors(estimator: Estimator) -> Floats:
    """On exact fGn: a row for each H, a column for each trace. Every estimator gets the same traces."""
    seeds = np.arange(len(_HURSTS) * _TRIALS).reshape(len(_HURSTS), -1).tolist()
    found = [
        [estimator(noise(h, _BINS, seed)) for seed in row] for h, row in zip(_HURSTS, seeds, strict=True)
    ]
    return np.asarray(np.array(found, dtype=np.float64) - np.array(_HURSTS)[:, None])


def rows() -> Iterator[Row]:
    peer, series = import_module("whittlehurst").whittle, noise(0.8, _BINS, 0)
    ours, theirs = race(lambda: analysis.whittle(series), lambda: peer(series), rounds=30)
    yield Row("Whittle, 2^14 bins", ours * 1e3, "whittlehurst", theirs * 1e3, "ms", at_most=0.5)
    ours, theirs = (float(np.mean(errors(each) ** 2) ** 0.5) for each in (_value(analysis.whittle), peer))
    yield Row("Whittle's error on exact fGn", ours, "whittlehurst", theirs, "RMSE", at_most=_AS_ACCURATE)


def main() -> None:
    """Print each estimator's root mean square error, and its bias, at each H."""
    # nolds 0.6.3 fails to load its data sets on Python 3.11, and its estimators do not need them.
    nolds = runpy.run_path(str(metadata.distribution("nolds").locate_file("nolds/measures.py")))
    names = ("whittle", "wavelet", "variance_time", "periodogram", "rescaled_range")
    estimators = {name: _value(getattr(analysis, name)) for name in names} | {
        "whittlehurst": import_module("whittlehurst").whittle,
        "nolds.hurst_rs": partial(nolds["hurst_rs"], fit="poly"),
    }
    print("estimator", *(f"H = {hurst}" for hurst in _HURSTS), sep=" | ")
    for name, estimator in estimators.items():
        cells = (f"{np.mean(row**2) ** 0.5:.4f} ({row.mean():+.3f})" for row in errors(estimator))
        print(name, *cells, sep=" | ", flush=True)


def _value(estimator: Callable[[Floats], analysis.Estimate]) -> Estimator:
    return lambda series: estimator(series).value


if __name__ == "__main__":
    main()
