"""Why a simulation's figures may not be those of the traffic in the long run."""

import math

from burstgate import queueing
from burstgate.experiments.simulation.sources import Runs
from burstgate.experiments.simulation.tally import Batch
from burstgate.schemas.simulation import BufferResult
from burstgate.warnings import BurstgateWarning

_LEAST_BATCHES_HIT = 4
_LONGEST_DRAIN_SHARE = 0.25
_UNSEEN_SHARE_NOTED = 0.1

OVERLOAD = BurstgateWarning(
    "overload", "The mean rate reaches the capacity, so the endless queue grows for as long as it is played."
)


def about_batches(batches: list[Batch], buffers: list[float]) -> list[BurstgateWarning]:
    """A default row of buffers always ends in rare overflows, so ``buffers`` then holds only its first."""
    warnings = []
    hits = [sum(bool(batch.overflows[at]) for batch in batches) for at in range(len(buffers))]
    if rare := [size for size, hit in zip(buffers, hits, strict=True) if hit < _LEAST_BATCHES_HIT]:
        detail = (
            f"From a buffer of {min(rare):.6g} bytes, overflows were seen too seldom to measure: "
            "go by the upper end of the interval, or play more traffic."
        )
        warnings.append(BurstgateWarning("few_overflows", detail))
    if negative := sum(batch.negative_bins for batch in batches):
        detail = f"{negative} bins of the Gaussian traffic were negative, and so drained the queue."
        warnings.append(BurstgateWarning("negative_values", detail))
    return warnings


def slow_to_drain(drain_bins: float, played_bins: int) -> list[BurstgateWarning]:
    """Whether the longest queue that was seen lasts for much of a run."""
    if drain_bins <= _LONGEST_DRAIN_SHARE * played_bins:
        return []
    detail = (
        f"The longest queue takes about {drain_bins:.3g} bins to drain, and a run has {played_bins}: "
        "starting empty understates the queue. Play longer traffic."
    )
    return [BurstgateWarning("short_run", detail)]


def slow_to_fill(runs: Runs, capacity_bps: float, results: list[BufferResult]) -> list[BurstgateWarning]:
    """Whether a buffer is mostly filled by bursts that outlast the warm-up.

    Runs cannot show that, since they never see such a queue. The models can: the chance of one such burst
    is a lower bound on the overflow, and it counts unless it is small beside the interval's upper end.
    """
    bursts = queueing.curve(runs.load, capacity_bps, [each.buffer_bytes for each in results], "cdtsq")
    warm_up = runs.warm_up * runs.bin_seconds
    unseen = [
        (each.buffer_bytes, float(seconds))
        for each, chance, seconds in zip(
            results, bursts.probability, bursts.critical_time_scale_seconds, strict=True
        )
        if seconds > warm_up * (1 + 1e-9) and chance > _UNSEEN_SHARE_NOTED * each.overflow.high
    ]
    if not unseen:
        return []
    longest = max(seconds for _, seconds in unseen)
    detail = (
        f"From a buffer of {min(unseen)[0]:.6g} bytes, overflows come from bursts of up to {longest:.3g} s, "
        f"and a run warms up for {warm_up:.3g} s: the figures, and the upper ends of their intervals too, "
        f"may be too low. Make the runs {math.ceil(longest / warm_up)} times as long."
    )
    return [BurstgateWarning("short_run", detail)]
