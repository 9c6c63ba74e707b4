"""The rules of thumb by which links are sized without a model. Only the last looks at the buffer."""

import math
from functools import partial

import numpy as np
from scipy import special

from burstgate.experiments.backtest.scorer import Sizer
from burstgate.schemas.backtest import Rule
from burstgate.traffic import Trace
from burstgate.units import Buffer, Target

_LEAST_WINDOWS = 8
_DELAY_ROUNDS = 8


def rules_of_thumb(seen: Trace, margin: float) -> dict[Rule, Sizer]:
    """The busiest bin, the mean plus a share of it, a Gaussian bin's quantile at the target, and ``pras``."""
    mean, peak, deviation = seen.mean_bps, seen.peak_bps, float(seen.bytes.std()) * 8 / seen.bin_seconds
    return {
        "peak": lambda _buffer, _target: peak,
        "mean-plus-margin": lambda _buffer, _target: mean * (1 + margin),
        "gaussian": lambda _buffer, target: mean + max(-float(special.ndtri(target.limit)), 0) * deviation,
        "pras": partial(pras, seen),
    }


def pras(seen: Trace, buffer: Buffer, target: Target) -> float:
    """The mean plus √(-2 ln target · Var(T)) / T, where Var(T) is the variance of the traffic in a time T.

    From Pras and others, *Dimensioning Network Links: A New Look at Equivalent Bandwidth*. T is the buffer's
    delay in whole bins. For a buffer given as a size that depends on the answer, so it is found in rounds.
    """
    capacity_bps = seen.mean_bps
    for _ in range(_DELAY_ROUNDS if buffer.bytes else 1):
        delay_bins = buffer.size(capacity_bps) * 8 / capacity_bps / seen.bin_seconds
        width = max(round(min(delay_bins, len(seen) // _LEAST_WINDOWS)), 1)
        rates = (
            seen.bytes[: len(seen) // width * width].reshape(-1, width).mean(axis=1) * 8 / seen.bin_seconds
        )
        capacity_bps = seen.mean_bps + math.sqrt(-2 * math.log(target.limit)) * float(np.std(rates))
    return capacity_bps
