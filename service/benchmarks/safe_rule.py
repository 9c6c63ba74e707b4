"""Cross-validation, over traces, of the margin that ``safe`` keeps for drift."""

import numpy as np

from benchmarks.traces import Trial, describe, public_traces
from burstgate import models, queueing
from burstgate.models.measured import drift
from burstgate.numeric.arrays import Floats
from burstgate.units import Buffer

_WEIGHTS = (0, 0.1, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.75, 1)
_AFFORDABLE_RATIO = 1.22
_COPIES = (10, 100, 1000)


def by_weight(trial: Trial) -> Floats:
    """The trial's outcome at each candidate weight."""
    model = models.fit("measured", trial.seen).model
    parameters = model.parameters()
    drifts = np.array(parameters["drifts"]) / drift.WEIGHT
    candidates = (
        models.build("measured", model.bin_seconds, parameters | {"drifts": (drifts * weight).tolist()})
        for weight in _WEIGHTS
    )
    return np.array([trial.judge_load(candidate.load, "safe") for candidate in candidates])


def cross_validate(outcomes: Floats) -> Floats:
    """Each trace's outcome at the largest weight that is affordable on all the other traces."""
    held_out = []
    for index, own in enumerate(outcomes):
        medians = np.median(np.delete(outcomes, index, axis=0)[..., 0], axis=(0, 2))
        held_out.append(own[np.flatnonzero(medians <= _AFFORDABLE_RATIO).max(initial=0)])
    return np.array(held_out)


def outgrown(trial: Trial, copies: int) -> tuple[bool, bool]:
    """For many flows of the fitted model: whether the later mean overloads their link, and was warned of."""
    mix = queueing.combine([(models.fit("measured", trial.seen).model.load, copies)])
    sizing = queueing.least_capacity(mix, Buffer(8 * mix.mean), 1e-3, "safe")
    warned = any(warning.code == "mean_uncertain" for warning in sizing.tail.warnings)
    return trial.played.mean_bps * copies > sizing.capacity_bps, warned


def main() -> None:
    traces = list(public_traces().values())
    trials = list(map(Trial.of_halves, traces))
    outcomes = np.array(list(map(by_weight, trials)))
    print("| weight | kept | ratio | error |")
    for index, weight in enumerate(_WEIGHTS):
        print(f"| {weight} | {describe(outcomes[:, index])} |")
    print(f"| chosen without the trace | {describe(cross_validate(outcomes))} |")
    backwards = [by_weight(Trial.of_halves(trace[::-1]))[_WEIGHTS.index(drift.WEIGHT)] for trace in traces]
    print(f"| {drift.WEIGHT}, time reversed | {describe(np.array(backwards))} |")
    print("\n| flows | overloaded | warned | both |")
    for copies in _COPIES:
        overloaded, warned = np.array([outgrown(trial, copies) for trial in trials]).T
        print(f"| {copies} | {overloaded.sum()} | {warned.sum()} | {(overloaded & warned).sum()} |")


if __name__ == "__main__":
    main()
