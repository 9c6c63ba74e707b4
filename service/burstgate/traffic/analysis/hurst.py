"""The five estimates of H side by side, and how far to trust them."""

from collections.abc import Callable

from burstgate.errors import UnsuitableTraceError
from burstgate.schemas.analysis import Estimate, HurstEstimates
from burstgate.traffic.analysis.blocks import rescaled_range, variance_time
from burstgate.traffic.analysis.sample import Sample
from burstgate.traffic.analysis.spectral import local_whittle, periodogram, whittle
from burstgate.traffic.analysis.wavelets import Octave, scaling
from burstgate.warnings import BurstgateWarning

_NEAR_ONE = 0.98
_MOST_DISAGREEMENT = 0.15
_RELIABLE_BINS = 2048
_FADING_MARGINS = 1.6
"""Half widths of a 95 % interval, or three standard errors, so that fGn is hardly ever said to fade."""


def estimate_hurst(
    sample: Sample, octaves: list[Octave], first_octave: int | None, last_octave: int | None
) -> tuple[HurstEstimates, list[BurstgateWarning]]:
    """Every estimate that the sample supports, with the warnings that they raise."""
    warnings = []

    def wavelet(_: Sample) -> Estimate:
        estimate, straight = scaling(octaves, first_octave, last_octave)
        if not straight:
            detail = "The logscale diagram is not straight, so no single H describes this traffic."
            warnings.append(BurstgateWarning("no_scaling", detail))
        return estimate

    def attempt(estimator: Callable[[Sample], Estimate]) -> Estimate:
        try:
            return estimator(sample)
        except UnsuitableTraceError as error:
            warnings.append(BurstgateWarning("no_estimate", error.detail))
            return Estimate(value=None, reason=error.detail)

    estimates = HurstEstimates(
        rs=attempt(rescaled_range),
        variance_time=attempt(variance_time),
        periodogram=attempt(periodogram),
        whittle=attempt(whittle),
        wavelet=attempt(wavelet),
    )
    return estimates, warnings + _warnings(estimates, len(sample))


def fading_memory(sample: Sample, estimates: HurstEstimates, bin_seconds: float) -> list[BurstgateWarning]:
    """Whether the estimates lie above ½ only because of correlation that ends within the trace.

    They draw their precision from short time scales, where any correlation lifts them. Long memory
    also shows at the longest ones: there H is clearly above ½, or at least agrees with Whittle's.
    """
    if not estimates.above_half():
        return []
    slow, overall = local_whittle(sample), estimates.whittle.value
    if slow.value is None or slow.low is None or slow.scale_bins is None or overall is None:
        return []
    if slow.low > 0.5 or overall - slow.value <= _FADING_MARGINS * (slow.value - slow.low):
        return []
    detail = (
        f"Beyond {slow.scale_bins[0] * bin_seconds:.3g} s, H is {slow.value:.2f} and not clearly above 0.5: "
        "correlation at shorter time scales is enough to explain the higher estimates."
    )
    return [BurstgateWarning("memory_fades", detail)]


def _warnings(estimates: HurstEstimates, bins: int) -> list[BurstgateWarning]:
    values, warnings = estimates.values(), []
    if bins < _RELIABLE_BINS:
        warnings.append(
            BurstgateWarning("short_trace", f"With only {bins} bins, an estimate of H may be off by 0.1.")
        )
    if high := [name for name, value in values.items() if value >= _NEAR_ONE]:
        detail = (
            f"H is near or above 1 by {', '.join(high)}, which stationary traffic does not reach: look for "
            "a trend, a daily cycle, a change of level, a running total or strong short-range correlation."
        )
        warnings.append(BurstgateWarning("nonstationary", detail))
    if estimates.gap() > _MOST_DISAGREEMENT:
        detail = (
            f"The estimates of H run from {min(values.values()):.2f} to {max(values.values()):.2f}: "
            "the traffic scales differently at different time scales. See the logscale diagram."
        )
        warnings.append(BurstgateWarning("estimators_disagree", detail))
    return warnings
