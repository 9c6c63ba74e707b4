"""One flow at one scale, as a summand: its characteristic function, ready to be raised to a count."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import KNOTS, LOG_ODDS, LOG_SURVIVAL, SURVIVAL, Law, point_masses

HARMONICS = np.arange(1.0, 513)
"""A spectrum for the period W is taken at the frequencies 2π·k / W, for these k."""

_CELLS = 2048
_ANGLES = 2 * np.pi * HARMONICS / _CELLS
_SECOND_DIFFERENCE = -4 * np.sin(_ANGLES / 2) ** 2
_STENCIL = np.arange(-2, 3)
# Row j holds, by rising powers, the polynomial that is 1 at stencil point j and 0 at the others.
_LAGRANGE = np.round(24 * np.linalg.inv(np.vander(_STENCIL, increasing=True)).T) / 24
_FAR = int(np.searchsorted(LOG_ODDS, 60))
_KNOTS = np.flatnonzero((KNOTS | (LOG_ODDS >= 36))[: _FAR + 1])
_BETWEEN_KNOTS = -np.diff(SURVIVAL[_KNOTS], prepend=1.0, append=0.0)


@dataclass(frozen=True, eq=False)
class Summand:
    """A flow's traffic at one scale, less its mean."""

    quantiles: Floats
    variance: float
    dip: float
    peak: float
    """What it exceeds with a probability below 1e-26."""


@lru_cache(maxsize=16384)
def summand(law: Law, scale: float) -> Summand:
    """The marginal of a law at one scale."""
    marginals = law(np.array([scale]))
    quantiles = marginals.quantiles()[0] - marginals.means[0]
    variance, dip = float(marginals.variances()[0]), float(marginals.dips()[0])
    return Summand(quantiles, variance, dip, max(float(quantiles[_FAR]), 0.0))


@lru_cache(maxsize=8192)
def log_spectrum(part: Summand, period: float, cautious: bool) -> Floats:
    """The log characteristic function of a summand that is capped at ``period``.

    The result holds the real parts at ``HARMONICS``, then the imaginary parts, then the capped
    summand's mean in periods: all three add up over independent flows.
    """
    masses, places = (_on_knots if cautious else _discretised)(part.quantiles * (_CELLS / period))
    mean = -float(masses @ np.maximum(places - _CELLS, 0))
    change = _spectrum_less_one(*_on_grid(masses, np.clip(places, -_CELLS, _CELLS)), mean)
    real, imaginary = change.real, change.imag
    log_modulus = np.log1p(np.maximum(real * (2 + real) + imaginary**2, -1 + 1e-16)) / 2
    return np.concatenate([np.minimum(log_modulus, 0), np.arctan2(imaginary, 1 + real), [mean / _CELLS]])


def _discretised(quantiles: Floats) -> tuple[Floats, Floats]:
    """Point masses of mean zero, no further apart than a cell within the period."""
    edges = np.arange(np.ceil(max(quantiles[0], -_CELLS)), min(quantiles[_FAR], _CELLS))
    logs = np.concatenate([LOG_SURVIVAL[: _FAR + 1], np.interp(edges, quantiles, LOG_SURVIVAL)])
    knots = np.concatenate([quantiles[: _FAR + 1], edges])
    # Both rise together, so sorting each on its own keeps them paired.
    masses, places = point_masses(np.exp(-np.sort(-logs)), np.sort(knots))
    return masses, places - masses @ places


def _on_knots(quantiles: Floats) -> tuple[Floats, Floats]:
    """Point masses of mean zero, with all that lies between two knots moved out to them.

    Of the distributions that the table could stand for, this is about the widest. It is exact for
    a flow that is either off or at its peak, whose jump interpolation would smooth away.
    """
    places = quantiles[_KNOTS]
    down, up = np.append(_BETWEEN_KNOTS[1:-1], 0), np.append(0, _BETWEEN_KNOTS[1:-1])
    down[[0, -1]] += _BETWEEN_KNOTS[[0, -1]]
    up[[0, -1]] += _BETWEEN_KNOTS[[0, -1]]
    lowest, highest = float(down @ places), float(up @ places)
    share = min(max(-lowest / (highest - lowest), 0), 1) if highest > lowest else 0.5
    masses = down + share * (up - down)
    return masses, places - masses @ places


def _on_grid(masses: Floats, places: Floats) -> tuple[Floats, int]:
    """Weights on whole cells, and the index of cell 0.

    Each mass is spread over five cells so that its first four moments stay as they are. Plain
    rounding would add variance with every flow.
    """
    nearest = np.rint(places)
    shares = np.vander(places - nearest, len(_STENCIL), increasing=True) @ _LAGRANGE.T
    origin = 2 - int(min(nearest[0], 0))
    cells = nearest.astype(np.int64)[:, None] + (_STENCIL + origin)
    weights = np.bincount(cells.ravel(), (shares * masses[:, None]).ravel(), minlength=origin + 3)
    return np.asarray(weights, dtype=np.float64), origin


def _spectrum_less_one(weights: Floats, origin: int, mean: float) -> NDArray[np.complex128]:
    """φ − 1. Near φ = 1 it comes from the twice-summed weights, whose round-off a count does not magnify."""
    above = np.cumsum(np.cumsum(weights[:origin:-1]))[::-1]
    below = np.cumsum(np.cumsum(weights[:origin]))
    summed = np.zeros(len(weights))
    summed[origin:-1] = above
    summed[1 : origin + 1] += below
    summed[origin] /= 2
    near = _SECOND_DIFFERENCE * _transform(summed, origin) + 1j * mean * np.sin(_ANGLES)
    is_near = -_SECOND_DIFFERENCE * np.abs(summed).sum() < 1
    return near if is_near.all() else np.where(is_near, near, _transform(weights, origin) - 1)


def _transform(weights: Floats, origin: int) -> NDArray[np.complex128]:
    wrapped = np.bincount((np.arange(len(weights)) - origin) % _CELLS, weights, minlength=_CELLS)
    return np.fft.rfft(wrapped)[1 : len(HARMONICS) + 1].conj()
