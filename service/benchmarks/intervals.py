"""How often the 95 % intervals of a simulation hold the value that a far longer one gives."""

import numpy as np

from burstgate import models
from burstgate.experiments.simulation import Simulation, SimulationOptions, simulate
from burstgate.numeric.arrays import Floats
from burstgate.traffic import Trace

_TRIALS = 200
# Each with a capacity and three buffers, in bytes, from one that overflows often to one that rarely does.
_SETTINGS = (
    ("mwm", {"mean": 7, "std": 7, "hurst": 0.6, "scales": 10}, 10, (60, 150, 300)),
    ("mwm", {"mean": 7, "std": 7, "hurst": 0.85, "scales": 12}, 14, (10, 300, 3000)),
    ("fgn", {"mean": 100, "std": 20, "hurst": 0.8}, 125, (10, 200, 1000)),
)


def main() -> None:
    """Print the coverage of overflow and loss at each buffer, and of the mean delay."""
    print("model | played | overflow | loss ratio | mean delay")
    for kind, parameters, capacity, buffers in _SETTINGS:
        model = models.build(kind, 1, parameters)
        link = {"capacity": capacity * 8, "buffers": buffers}
        long = SimulationOptions.model_validate(link | {"runs": 128, "length": 2**18})
        short = SimulationOptions.model_validate(link | {"runs": 16, "length": 2**12})
        truth = _intervals(simulate(model, long, _TRIALS))[:, 1]
        traces = (Trace(model.synthesize(2**15, seed).clip(0), 1) for seed in range(_TRIALS))
        trials = {
            "runs": [simulate(model, short, seed) for seed in range(_TRIALS)],
            "trace": [simulate(trace, SimulationOptions.model_validate(link)) for trace in traces],
        }
        for played, results in trials.items():
            low, _, high = np.array([_intervals(result) for result in results]).transpose(2, 0, 1)
            held = [f"{100 * share:.0f}" for share in np.mean((low <= truth) & (truth <= high), axis=0)]
            cells = ", ".join(held[:3]), ", ".join(held[3:6]), held[6]
            print(f"{kind}, H = {parameters['hurst']}", played, *cells, sep=" | ", flush=True)


def _intervals(result: Simulation) -> Floats:
    found = [each.overflow for each in result.buffers] + [each.loss_ratio for each in result.buffers]
    return np.array([(each.low, each.value, each.high) for each in [*found, result.mean_delay_seconds]])


if __name__ == "__main__":
    main()
