"""Signs that a trace is not stationary traffic. Each of them passes for long-range dependence."""

import math

import numpy as np
from scipy import fft

from burstgate.numeric.arrays import Floats
from burstgate.traffic.analysis import theory
from burstgate.traffic.analysis.sample import NEGLIGIBLE, Sample
from burstgate.warnings import BurstgateWarning

_MOST_BLOCKS = 2**16
_LEAST_RISES = 0.95
_TREND_BLOCKS = 128
_TREND_T = 4.0
_BAND = 64
_PEAK_OVER_BACKGROUND = 40.0
_PEAK_OVER_NEIGHBOURS = 8.0
_LEAST_CYCLE_SHARE = 0.02


def stationarity_warnings(sample: Sample, hurst: float, bin_seconds: float) -> list[BurstgateWarning]:
    """Running totals, trends and cycles, judged against the wandering that fGn with this H shows anyway."""
    if _is_cumulative(sample.values):
        detail = (
            "The values almost never fall, like a running total or a counter, so H says nothing of the "
            "traffic: give the amount per bin, or read the file with layout=counter."
        )
        return [BurstgateWarning("cumulative_input", detail)]
    hurst, warnings = min(max(hurst, 0.5), 0.95), []
    trend = _trend(sample.levels[sample.level_within(_TREND_BLOCKS)], hurst)
    if abs(trend) > _TREND_T:
        detail = (
            f"The traffic {'rises' if trend > 0 else 'falls'} over the trace. A steady slope inflates every "
            "estimate of H but the wavelet one, and a step inflates that too: analyse a steadier stretch."
        )
        warnings.append(BurstgateWarning("trend", detail))
    level = sample.level_within(_MOST_BLOCKS)
    period = _period(sample.levels[level], hurst)
    if period:
        bins = period * 2**level
        detail = (
            f"The traffic has a cycle of about {bins * bin_seconds:.3g} s ({bins:.3g} bins), which distorts "
            "the estimates of H: analyse a stretch much shorter than the cycle, or bins that hold it whole."
        )
        warnings.append(BurstgateWarning("cycle", detail))
    return warnings


def _is_cumulative(values: Floats) -> bool:
    rises, falls = np.count_nonzero(values[1:] > values[:-1]), np.count_nonzero(values[1:] < values[:-1])
    return bool(rises >= 16 and rises > _LEAST_RISES * (rises + falls))


def _trend(blocks: Floats, hurst: float) -> float:
    """Student's t for the slope of a line through the blocks, by generalised least squares."""
    times = np.arange(len(blocks))
    covariance = theory.autocovariance(hurst, len(blocks))[np.abs(times[:, None] - times)]
    columns = np.column_stack([np.ones(len(blocks)), times - times.mean(), blocks])
    level, line, values = np.linalg.solve(np.linalg.cholesky(covariance), columns).T
    # By symmetry in time, the level and the line stay orthogonal.
    along = float(values @ line / np.linalg.norm(line))
    residual = values @ values - along**2 - (values @ level) ** 2 / (level @ level)
    return along / math.sqrt(max(residual / (len(blocks) - 2), NEGLIGIBLE))


def _period(blocks: Floats, hurst: float) -> float | None:
    """The period, in blocks, of the strongest line in the spectrum; None if none stands out."""
    power = np.abs(fft.rfft((blocks - blocks.mean()) * np.hanning(len(blocks)))[1:]) ** 2
    level = power / theory.spectrum(hurst, np.arange(1, len(power) + 1) / len(blocks))
    strong = np.flatnonzero(power > max(_LEAST_CYCLE_SHARE / 2 * power.sum(), NEGLIGIBLE * len(blocks)))
    for at in strong[np.argsort(-power[strong])]:
        band = level[max(0, at - _BAND // 2) :][:_BAND]
        # The taper spreads a line over two frequencies on either side.
        neighbours = np.concatenate([level[: max(0, at - 2)][-4:], level[at + 3 :][:4]])
        if (
            at > 0
            and power[at] == power[at - 1 : at + 2].max()
            and level[at] > _PEAK_OVER_BACKGROUND * np.median(band)
            and level[at] > _PEAK_OVER_NEIGHBOURS * np.median(neighbours)
        ):
            near = np.arange(at - 1, min(at + 2, len(power)))
            return len(blocks) / float(np.average(near + 1, weights=power[near]))
    return None
