"""The map's invariant measure, which gives the share of time ON and a stationary start.

Write g for the inverse of the OFF branch, and ν(y) for the measure of the ON states that go to [0, y].
A state in [0, x] came either from [0, g(x)] or from ON, so the measure of [0, x] is

    M(x) = ν(x) + ν(g(x)) + ν(g(g(x))) + …,   and   ν(y) = M(d + (1 − d)·y) − M(d).

M is steep at 0, where sources linger, but ν is nearly straight, and is found by iterating the pair.
"""

from dataclasses import dataclass

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.numeric.cache import Cache
from burstgate.numeric.footprint import footprint

_GRID = np.linspace(0, 1, 49)
_RUNGS = 768
_NEWTON_STEPS = 7
_MOST_ROUNDS = 500
_SETTLED = 1e-8


@dataclass(frozen=True)
class Measure:
    """A distribution function at rising states; below the first it is a power of the state."""

    states: Floats
    shares: Floats
    power: float
    duty: float
    """The share of time that a source is ON."""

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """The states of independent sources at a random instant."""
        shares = rng.random(count)
        lingering = np.minimum(shares / self.shares[0], 1) ** (1 / self.power)
        return np.asarray(np.interp(shares, self.shares, self.states) * lingering)


_measures = Cache[tuple[float, float], Measure](footprint, share=1 / 16)


def invariant_measure(threshold: float, exponent: float) -> Measure:
    """The measure that the map leaves as it is. That of the linear map, with exponent 1, is uniform."""
    return _measures.get((threshold, exponent), lambda: _solved(threshold, exponent))


def _solved(threshold: float, exponent: float) -> Measure:
    if exponent == 1:
        return Measure(np.ones(1), np.ones(1), power=1, duty=1 - threshold)
    gain, power = (1 - threshold) / threshold**exponent, 2 - exponent
    ladder = _preimages(threshold + (1 - threshold) * _GRID, gain, exponent)
    # So near 0, ν is straight and the map moves as dx/dt = c·x^m does: the rest of the sum is an integral.
    rest = ladder[-1] ** power / (gain * power) + ladder[-1] * (exponent - 1) / 2
    arriving = _GRID
    for _ in range(_MOST_ROUNDS):
        terms = np.interp(ladder, _GRID, arriving)
        terms[-1] += rest * terms[-1, 0] / ladder[-1, 0]
        totals, before = terms.sum(axis=0), arriving
        arriving = (totals - totals[0]) / (totals[-1] - totals[0])
        if np.abs(arriving - before).max() < _SETTLED:
            break
    shares = np.cumsum(terms[::-1], axis=0) / totals[-1]
    return Measure(np.sort(ladder, axis=None), np.sort(shares, axis=None), power, 1 - totals[0] / totals[-1])


def _preimages(states: Floats, gain: float, exponent: float) -> Floats:
    """Row k holds the states that reach the given ones after k steps OFF, by Newton's method."""
    ladder = [states]
    for _ in range(_RUNGS):
        guess = np.minimum(ladder[-1], (ladder[-1] / gain) ** (1 / exponent))
        for _ in range(_NEWTON_STEPS):
            push = gain * guess ** (exponent - 1)
            guess -= (guess * (1 + push) - ladder[-1]) / (1 + exponent * push)
        ladder.append(guess)
    return np.array(ladder)
