"""One flow at one scale, as a summand: its characteristic function, ready to be raised to a count."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from burstgate.numeric.arrays import Floats
from burstgate.queueing.load import FlowLoad, View
from burstgate.queueing.marginals import KNOTS, LOG_ODDS, LOG_SURVIVAL, SURVIVAL, point_masses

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


@dataclass(frozen=True, slots=True)
class _Branch:
    """With probability ``weight``: ``centre`` plus a deviation of mean zero, given by its quantiles."""

    weight: float
    centre: float
    quantiles: Floats
    variance: float


class Summand:
    """A flow's traffic at one scale, less its mean."""

    def __init__(self, flow: FlowLoad, view: View, scale: float) -> None:
        self._cautious = view == "cautious"
        whole = math.floor(scale) if flow.at_once else scale
        shares = (whole, 1 - (scale - whole)), (whole + 1, scale - whole)
        self._branches = [
            _Branch(weight, flow.mean * (bins - scale), *_deviation(flow, view, bins))
            for bins, weight in shares
            if weight
        ]
        self.variance = sum(each.weight * (each.variance + each.centre**2) for each in self._branches)
        self.dip = max(0.0, *(-each.centre - each.quantiles[0] for each in self._branches))
        # What it exceeds with a probability below 1e-26.
        self.peak = max(0.0, *(each.centre + each.quantiles[_FAR] for each in self._branches))
        self.nbytes = sum(each.quantiles.nbytes + 400 for each in self._branches)

    def log_spectrum(self, period: float) -> Floats:
        """The log characteristic function, with the summand capped at ``period``.

        The two rows hold the real and the imaginary parts at ``HARMONICS``, after a first column with the
        capped summand's variance and mean, in periods. All of these add up over independent flows.
        """
        masses, places = np.hstack([self._points(each, _CELLS / period) for each in self._branches])
        mean = -float(masses @ np.maximum(places - _CELLS, 0))
        capped = np.clip(places, -_CELLS, _CELLS)
        change = _spectrum_less_one(*_on_grid(masses, capped), mean)
        real, imaginary = change.real, change.imag
        logs = np.empty((2, len(HARMONICS) + 1))
        logs[:, 0] = masses @ (capped - mean) ** 2 / _CELLS**2, mean / _CELLS
        logs[0, 1:] = np.minimum(np.log1p(np.maximum(real * (2 + real) + imaginary**2, -1 + 1e-16)) / 2, 0)
        logs[1, 1:] = np.arctan2(imaginary, 1 + real)
        return logs

    def _points(self, branch: _Branch, cells_per_byte: float) -> tuple[Floats, Floats]:
        quantiles, centre = branch.quantiles * cells_per_byte, branch.centre * cells_per_byte
        masses, places = _on_knots(quantiles) if self._cautious else _discretised(quantiles, centre)
        return masses * branch.weight, places + centre


def _deviation(flow: FlowLoad, view: View, bins: float) -> tuple[Floats, float]:
    """The quantiles of so many bins less their mean, and their variance."""
    if not bins:
        return np.zeros(_FAR + 1), 0.0
    marginals = flow.law_for(view)(np.array([float(bins)]))
    return marginals.quantiles()[0, : _FAR + 1] - marginals.means[0], float(marginals.variances()[0])


def _discretised(quantiles: Floats, centre: float) -> tuple[Floats, Floats]:
    """Point masses of mean zero, no further apart than a cell within the period."""
    edges = np.arange(np.ceil(max(quantiles[0], -_CELLS - centre)), min(quantiles[_FAR], _CELLS - centre))
    logs = np.concatenate([LOG_SURVIVAL[: _FAR + 1], np.interp(edges, quantiles, LOG_SURVIVAL[: _FAR + 1])])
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
    origin = 2 - int(min(nearest.min(), 0))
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
