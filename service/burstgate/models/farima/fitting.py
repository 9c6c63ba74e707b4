"""Whittle's fit of FARIMA(p, d, q), with the orders chosen by the Bayesian information criterion."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from burstgate.models.farima.process import check_stationary
from burstgate.numeric.arrays import Floats
from burstgate.traffic.analysis.sample import NEGLIGIBLE, Periodogram

MOST_D = 0.49

_TRIED_ORDERS = range(3)
_MOST_PARTIAL = 0.99
_BANDS = 384
_DAMPING = 0.995


@dataclass(frozen=True)
class Estimate:
    """The coefficients that suit a periodogram best, and their information criterion: less is better."""

    d: float
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    criterion: float


def estimate(periodogram: Periodogram, ar_order: int | None, ma_order: int | None) -> Estimate:
    """The best estimate with these orders; an order that is left open may be 0, 1 or 2."""
    likelihood = _Likelihood(periodogram)
    orders = product(*(_TRIED_ORDERS if order is None else [order] for order in (ar_order, ma_order)))
    return min((likelihood.best(p, q) for p, q in orders), key=lambda found: found.criterion)


class _Likelihood:
    """The periodogram, summed in bands that are narrow both in frequency and in its logarithm."""

    def __init__(self, periodogram: Periodogram) -> None:
        count = len(periodogram.power)
        cuts = np.concatenate([np.geomspace(1, count + 1, _BANDS // 2), np.linspace(1, count + 1, _BANDS)])
        edges = np.unique(cuts.round().astype(int)) - 1
        sizes = np.diff(edges)
        angles = math.tau * np.add.reduceat(periodogram.frequencies, edges[:-1]) / sizes
        self._power = np.add.reduceat(periodogram.power + NEGLIGIBLE, edges[:-1])
        self._shares, self._observations = sizes / count, 2 * count * periodogram.segments
        self._delay, self._log_difference = np.exp(-1j * angles), 2 * np.log(2 * np.sin(angles / 2))

    def best(self, p: int, q: int) -> Estimate:
        """A slow autoregression can pass for long memory, so the search starts from either explanation."""
        from scipy.optimize import minimize

        bounds = [(-MOST_D, MOST_D)] + [(-_MOST_PARTIAL, _MOST_PARTIAL)] * (p + q)
        starts = [np.append(0.25, np.zeros(p + q))]
        if p:
            starts.append(np.concatenate([[0, 0.8], np.zeros(p + q - 1)]))
        found = min(
            (minimize(self._misfit, start, args=(p,), bounds=bounds, tol=1e-10) for start in starts),
            key=lambda result: result.fun,
        )
        ar, ma = _coefficients(found.x[1 : p + 1]), -_coefficients(found.x[p + 1 :])
        criterion = self._observations * found.fun + (p + q) * math.log(self._observations)
        return Estimate(float(found.x[0]), _damped(ar), tuple(ma.tolist()), float(criterion))

    def _misfit(self, point: Floats, p: int) -> float:
        """Minus twice the log likelihood of one observation, with the noise's variance at its best."""
        logs = (
            self._log_gain(point[p + 1 :])
            - self._log_gain(point[1 : p + 1])
            - point[0] * self._log_difference
        )
        return math.log(self._power @ np.exp(-logs)) + float(self._shares @ logs)

    def _log_gain(self, partials: Floats) -> Floats:
        response = np.polyval(np.append(-_coefficients(partials)[::-1], 1), self._delay)
        return np.asarray(np.log(np.abs(response) ** 2 + 1e-30))


def _coefficients(partials: Floats) -> Floats:
    """The autoregression with these partial correlations (Durbin and Levinson); stationary within ±1."""
    coefficients = partials.copy()
    for order in range(1, len(partials)):
        coefficients[:order] -= partials[order] * coefficients[:order][::-1]
    return coefficients


def _damped(ar: Floats) -> tuple[float, ...]:
    """The autoregression, with its poles drawn in as far as the model's limits need."""
    while True:
        try:
            check_stationary(ar.tolist())
        except ValueError:
            ar = ar * _DAMPING ** np.arange(1, len(ar) + 1)
        else:
            return tuple(ar.tolist())
