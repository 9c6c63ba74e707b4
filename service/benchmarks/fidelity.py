"""Whether traffic drawn from a fitted model fills a queue as the original does."""

import json
import os
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np

from benchmarks.traces import Trial, public_traces
from burstgate import models
from burstgate.experiments.simulation import SimulationOptions, simulate
from burstgate.models import FitOptions
from burstgate.numeric.arrays import Floats
from burstgate.queueing import replay
from burstgate.traffic import Trace
from burstgate.traffic.readers import ReadOptions, read_trace

_FITS = {kind: (kind, FitOptions()) for kind in ("measured", "lsystem", "mwm", "cascade")} | {
    "lsystem, alphabet=256": ("lsystem", FitOptions(alphabet=256))
}
_MOST_ERROR = {"measured": 0.05, "lsystem": 0.15}
_SEEDS = range(5)
_UTILIZATIONS = (0.7, 0.9)
_BUFFERS_IN_MEAN_BINS = (1, 4, 16, 64, 256)
_LEAST_LOSS = 1e-4
_LEAST_PACKETS = 30_000


def drawn(kind: str, trace: Trace, options: FitOptions) -> list[Floats]:
    """Synthetic traces as long as the original, from the model fitted to it."""
    model = models.fit(kind, trace, options).model
    return [model.synthesize(len(trace), seed) for seed in _SEEDS]


def capacity_ratios(trial: Trial, copies: list[Floats]) -> Floats:
    """For each copy and case, the capacity that the copy needs over that which the original needs."""
    needs = [[replay.needed_capacity(copy, *case) for case in trial.cases] for copy in copies]
    return np.concatenate([trial.judge(np.array(need))[:, 0] for need in needs])


def loss_errors(trace: Trace, copies: list[Floats]) -> Floats:
    """log10 of the copies' loss ratio over the original's, wherever the original loses enough to tell."""
    mean = float(trace.bytes.mean())

    def losses(series: Floats) -> list[float]:
        links = (
            SimulationOptions.model_validate(
                {"capacity": 8 * mean / utilization, "buffers": [mean * n for n in _BUFFERS_IN_MEAN_BINS]}
            )
            for utilization in _UTILIZATIONS
        )
        return [at.loss_ratio.value for link in links for at in simulate(Trace(series, 1), link).buffers]

    original, copied = np.array(losses(trace.bytes)), np.mean([losses(copy) for copy in copies], axis=0)
    told = original >= _LEAST_LOSS
    return np.asarray(np.log10(np.maximum(copied[told], _LEAST_LOSS / 100) / original[told]))


def packet_traces() -> dict[str, Trace]:
    """The sample files in ``inputs/`` that hold enough packets for a double model."""
    folder = Path(os.environ["BURSTGATE_TEST_DATA"]) / "inputs"
    return {
        entry["file"]: read_trace(
            folder / entry["file"], ReadOptions.model_validate(dict(parse_qsl(entry["query"])))
        ).trace
        for entry in json.loads((folder / "index.json").read_text())
        if (entry.get("packets") or 0) >= _LEAST_PACKETS
    }


def _typical_factor(errors: list[Floats]) -> float:
    return float(10 ** np.median(np.abs(np.concatenate(errors))))


def _measure() -> tuple[dict[str, Floats], dict[str, list[Floats]]]:
    """For each fit: all capacity ratios, and each trace's errors in loss ratio."""
    ratios: dict[str, list[Floats]] = {name: [] for name in _FITS}
    errors: dict[str, list[Floats]] = {name: [] for name in _FITS}
    for trace in public_traces().values():
        trial = Trial(trace, trace)
        for name, (kind, options) in _FITS.items():
            copies = drawn(kind, trace, options)
            ratios[name].append(capacity_ratios(trial, copies))
            errors[name].append(loss_errors(trace, copies))
    return {kind: np.concatenate(found) for kind, found in ratios.items()}, errors


def main() -> None:
    ratios, errors = _measure()
    print("| kind | capacity: median error | 9 in 10 within | 10 % short | loss: factor | half or less |")
    for kind, found in ratios.items():
        median, most = np.quantile(np.abs(found - 1), [0.5, 0.9])
        understated = np.mean(np.concatenate(errors[kind]) <= np.log10(0.5))
        missed = ": **missed**" if median > _MOST_ERROR.get(kind, np.inf) else ""
        capacity = f"{median:.1%}{missed} | {most:.0%} | {np.mean(found < 0.9):.0%}"
        print(f"| {kind} | {capacity} | {_typical_factor(errors[kind]):.2f} | {understated:.0%} |")
    pairs = [pair for pair in zip(errors["lsystem"], errors["cascade"], strict=True) if len(pair[0])]
    wins = sum(np.abs(ours).mean() < np.abs(theirs).mean() for ours, theirs in pairs)
    cases = sum(len(ours) for ours, _ in pairs)
    print(f"\nlsystem is nearer than cascade in loss ratio on {wins} of {len(pairs)} traces ({cases} cases)")

    print("\n| packets | kind | double | capacity: median error | median ratio | loss: factor |")
    for name, trace in packet_traces().items():
        trial = Trial(trace, trace)
        for kind, double in [(kind, double) for kind in ("lsystem", "cascade") for double in (True, False)]:
            copies = drawn(kind, trace, FitOptions(double=double))
            found, factor = capacity_ratios(trial, copies), _typical_factor([loss_errors(trace, copies)])
            capacity = f"{np.median(np.abs(found - 1)):.1%} | {np.median(found):.2f}"
            print(f"| {name} | {kind} | {double} | {capacity} | {factor:.2f} |")


if __name__ == "__main__":
    main()
