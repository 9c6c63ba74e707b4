"""Statistics of a trace: all at once by ``analyze``, or one estimator of H at a time on any array."""

from burstgate.schemas.analysis import Analysis, AnalysisOptions, Estimate
from burstgate.traffic.analysis.blocks import rescaled_range, variance_time
from burstgate.traffic.analysis.report import analyze
from burstgate.traffic.analysis.spectral import periodogram, whittle, whittle_by_aggregation
from burstgate.traffic.analysis.wavelets import wavelet

__all__ = [
    "Analysis",
    "AnalysisOptions",
    "Estimate",
    "analyze",
    "periodogram",
    "rescaled_range",
    "variance_time",
    "wavelet",
    "whittle",
    "whittle_by_aggregation",
]
