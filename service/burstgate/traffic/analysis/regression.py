"""The line through a log-log plot."""

import numpy as np

from burstgate.numeric.arrays import Floats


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
