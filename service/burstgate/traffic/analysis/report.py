"""The whole analysis of a trace."""

import statistics
from typing import Any

from burstgate.errors import UnsuitableTraceError
from burstgate.numeric.arrays import Floats
from burstgate.schemas.analysis import Analysis, AnalysisOptions, HurstEstimates
from burstgate.traffic.analysis import moments
from burstgate.traffic.analysis.hurst import estimate_hurst, fading_memory
from burstgate.traffic.analysis.multifractal import multifractal_spectrum
from burstgate.traffic.analysis.multiscale import multiscale_diagram
from burstgate.traffic.analysis.sample import LEAST_BINS, Sample, dyadic_sums
from burstgate.traffic.analysis.spectral import whittle_by_aggregation
from burstgate.traffic.analysis.splits import split_dependence
from burstgate.traffic.analysis.stationarity import stationarity_warnings
from burstgate.traffic.analysis.wavelets import decompose, logscale_diagram
from burstgate.traffic.trace import Trace
from burstgate.warnings import BurstgateWarning

_NO_VERDICT = {"cumulative_input", "trend", "cycle", "nonstationary"}


def analyze(trace: Trace, options: AnalysisOptions | None = None) -> Analysis:
    """Analyse a trace of any length. One that is constant or very short gets a warning, and no H.

    >>> import numpy as np
    >>> found = analyze(Trace(np.random.default_rng(0).poisson(50, 10_000), bin_seconds=0.01))
    >>> round(found.hurst.whittle.value, 1), found.long_range_dependent
    (0.5, False)
    """
    options = options or AnalysisOptions()
    mean, peak = float(trace.bytes.mean()), float(trace.bytes.max())
    parts, warnings = _marginal_parts(trace.bytes, options)
    try:
        sample = Sample(trace.bytes, least_bins=1)
    except UnsuitableTraceError as error:
        std, parts["hurst"] = 0.0, HurstEstimates.missing(error.detail)
        parts["multifractal_spectrum"], warnings = None, [BurstgateWarning("constant_trace", error.detail)]
    else:
        scaling, found = _scaling_parts(sample, trace.bin_seconds, options)
        std, warnings = sample.std, found + warnings
        parts |= scaling | {
            "autocovariance": moments.autocovariance(sample),
            "variance_time": moments.variance_time_plot(sample, mean),
        }
    return Analysis(
        bins=len(trace),
        bin_seconds=trace.bin_seconds,
        mean_bytes=mean,
        std_bytes=std,
        variance=std**2,
        peak_bytes=peak,
        mean_bps=trace.mean_bps,
        peak_bps=peak * 8 / trace.bin_seconds,
        empty_share=float((trace.bytes == 0).mean()),
        warnings=warnings,
        **parts,
    )


def _marginal_parts(
    amounts: Floats, options: AnalysisOptions
) -> tuple[dict[str, Any], list[BurstgateWarning]]:
    """The parts that need the amounts themselves, not their deviations from the mean."""
    levels = dyadic_sums(amounts)
    spectrum, warnings = multifractal_spectrum(levels)
    return {
        "histograms": moments.histograms(levels, options.histogram_classes),
        "multifractal_spectrum": spectrum,
        "split_dependence": split_dependence(levels),
    }, warnings


def _scaling_parts(
    sample: Sample, bin_seconds: float, options: AnalysisOptions
) -> tuple[dict[str, Any], list[BurstgateWarning]]:
    if len(sample) < LEAST_BINS:
        reason = f"The trace has {len(sample)} bins, and an estimate of H needs at least {LEAST_BINS}."
        return {"hurst": HurstEstimates.missing(reason)}, [BurstgateWarning("short_trace", reason)]
    octaves = decompose(sample)
    hurst, found = estimate_hurst(sample, octaves, options.first_octave, options.last_octave)
    # The wavelet estimate is the one that a trend does not inflate.
    typical = hurst.values().get("wavelet") or statistics.median(hurst.values().values() or [0.5])
    unsteady = stationarity_warnings(sample, typical, bin_seconds)
    fading = [] if unsteady else fading_memory(sample, hurst, bin_seconds)
    warnings, verdict = unsteady + found + fading, hurst.above_half() and not fading
    return {
        "hurst": hurst,
        "long_range_dependent": None if _NO_VERDICT & {warning.code for warning in warnings} else verdict,
        "whittle_by_aggregation": whittle_by_aggregation(sample),
        "logscale_diagram": logscale_diagram(octaves, sample.std),
        "multiscale_diagram": multiscale_diagram(sample, octaves, options.first_octave, options.last_octave),
    }, warnings
