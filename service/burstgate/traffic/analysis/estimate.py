"""What the statistics have in common: their record type, and the line through a log-log plot."""

import numpy as np
from pydantic import Field

from burstgate.numeric.arrays import Floats
from burstgate.schemas.base import Result

Z_95 = 1.959963984540054


class Estimate(Result):
    """One estimate of the Hurst parameter."""

    value: float | None = Field(description="H; null if the trace supports no estimate.")
    low: float | None = Field(default=None, description="The 95 % interval, where theory gives one.")
    high: float | None = None
    scale_bins: tuple[float, float] | None = Field(
        default=None, description="The finest and the coarsest time scale used."
    )
    reason: str | None = Field(default=None, description="Why there is no value.")

    @classmethod
    def around(cls, value: float, error: float, scale_bins: tuple[float, float]) -> "Estimate":
        """An estimate with a normal error of this standard deviation."""
        return cls(value=value, low=value - Z_95 * error, high=value + Z_95 * error, scale_bins=scale_bins)


def slope_weights(x: Floats, weights: Floats | None = None) -> Floats:
    """The w for which Σ w·y is the slope of the weighted least-squares line through (x, y).

    >>> slope_weights(np.array([0.0, 1.0, 2.0])).tolist()
    [-0.5, 0.0, 0.5]
    """
    centred = x - np.average(x, weights=weights)
    leverage = centred if weights is None else weights * centred
    return np.asarray(leverage / (leverage * centred).sum())


def slope(x: Floats, y: Floats, weights: Floats | None = None) -> float:
    """The slope of the weighted least-squares line through (x, y)."""
    return float((slope_weights(x, weights) * y).sum())
