"""The mean excess over a level, E[(K − level)⁺], from a table of quantiles."""

import numpy as np
from scipy.special import exprel

from burstgate.numeric.arrays import Floats


class ExcessTable:
    """For rows of quantiles between which the log survival is linear: the area under the survival."""

    def __init__(self, quantiles: Floats, log_survival: Floats) -> None:
        rows, self._columns = quantiles.shape
        self._quantiles, self._logs = quantiles, log_survival
        areas = _area(np.diff(quantiles), log_survival[:-1], log_survival[1:])
        self._beyond = np.column_stack([np.cumsum(areas[:, ::-1], axis=1)[:, ::-1], np.zeros(rows)])
        # All rows are laid end to end on one axis, so that a single search serves every scale.
        self._rows, self._lowest, self._highest = np.arange(rows), quantiles[:, 0], quantiles[:, -1]
        self._gain = 0.5 / np.maximum(self._highest - self._lowest, 1e-100)
        self._keys = self._key(quantiles.T).T.ravel()

    def log_excess(self, levels: Floats) -> Floats:
        """The last axis of ``levels`` runs over the rows."""
        inside = np.minimum(np.maximum(levels, self._lowest), self._highest)
        found = np.searchsorted(self._keys, self._key(inside), side="right") - self._rows * self._columns
        above = np.minimum(found, self._columns - 1)
        top, log_top = self._quantiles[self._rows, above], self._logs[above]
        width = np.maximum(top - inside, 0)
        share = np.minimum(width / np.maximum(top - self._quantiles[self._rows, above - 1], 1e-100), 1)
        partial = _area(width, log_top + share * (self._logs[above - 1] - log_top), log_top)
        excess = self._beyond[self._rows, above] + partial + np.maximum(self._lowest - levels, 0)
        logs: Floats = np.log(excess, out=np.full(excess.shape, -800.0), where=excess > 0)
        return logs

    def _key(self, amounts: Floats) -> Floats:
        keys: Floats = (amounts - self._lowest) * self._gain + self._rows
        return keys


def _area(widths: Floats, log_first: Floats, log_last: Floats) -> Floats:
    areas: Floats = widths * np.exp(log_first) * exprel(log_last - log_first)
    return areas
