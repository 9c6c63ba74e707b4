"""The fitting procedure: the alphabet and axioms, then the ranges of scales, then the rules of each range."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from burstgate.models.degenerate import is_constant
from burstgate.models.lsystem.ranges import find_ranges, parse_ranges
from burstgate.models.lsystem.rules import counted_rules, pooled_rules
from burstgate.models.lsystem.system import MOST_RULES, Alphabet, Range, System
from burstgate.models.splitting.pyramid import sibling_rates
from burstgate.models.splitting.roots import fit_roots
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import MOST_SYMBOLS
from burstgate.warnings import BurstgateWarning

_STEPS_TO_THE_MEAN = 256
_DECIMALS = 6
_SPLITS_WANTED = 2**20


def fit_system(
    series: Floats, depth: int, size: int | None, ranges: str | None
) -> tuple[System, list[BurstgateWarning]]:
    """Fit one L-system. With ``size`` symbols, each gets the rules counted for it, if they can be stored."""
    alphabet = _alphabet(series, size)
    positions = alphabet.positions(series)
    axioms = _axioms(positions, depth)
    # Dropping the last digits keeps ties from falling differently when the unit of the series changes.
    positions.round(_DECIMALS, out=positions)
    siblings = list(sibling_rates(positions, depth))
    ends = parse_ranges(ranges, depth) if ranges else find_ranges(siblings)
    system = System(
        alphabet=alphabet,
        axioms=axioms,
        ranges=tuple(
            _range(siblings[finer:coarsest], coarsest, alphabet.size, counted=size is not None)
            for finer, coarsest in pairwise([0, *ends])
        ),
    )
    if alphabet.size == 1 or positions.mean() >= 2:
        return system, []
    detail = (
        f"With {alphabet.size} symbols the mean is under two steps above the least value, so rounding "
        "flattens the bursts: choose a larger alphabet, or leave the choice to the fit."
    )
    return system, [BurstgateWarning("coarse_alphabet", detail)]


def _alphabet(series: Floats, size: int | None) -> Alphabet:
    """From the least to the greatest value; by default in steps far below both the mean and the deviation."""
    least, most = float(series.min()), float(series.max())
    if is_constant(series):
        return Alphabet(least=most, most=most, size=1)
    if size is None:
        shares = (series - least) / (most - least)
        steps = _STEPS_TO_THE_MEAN / min(shares.mean(), shares.std())
        size = min(round(steps) + 1, MOST_SYMBOLS)
    return Alphabet(least=least, most=most, size=size)


def _axioms(positions: Floats, depth: int) -> tuple[tuple[int, float], ...]:
    """Each root is shared between the two symbols around it, so that rounding does not move the mean."""
    roots, bins = fit_roots(positions, depth)
    roots = np.minimum(roots, positions.max())
    below = np.floor(roots)
    symbols, which = np.unique([*below, *(below + 1)], return_inverse=True)
    weights = np.bincount(which, np.concatenate([bins * (below + 1 - roots), bins * (roots - below)]))
    return tuple(
        (int(symbol), float(weight)) for symbol, weight in zip(symbols, weights, strict=True) if weight > 1e-9
    )


def _range(siblings: Sequence[tuple[Floats, Floats]], coarsest: int, size: int, counted: bool) -> Range:
    # A very long trace is sampled. An odd step visits every phase of a cycle whose length is a power of two.
    step = (len(siblings[0][0]) // _SPLITS_WANTED) | 1
    left, right = (np.concatenate([rates[::step] for rates in side]) for side in zip(*siblings, strict=True))
    parents = np.rint((left + right) / 2)
    room = np.minimum(parents, size - 1 - parents)
    lefts = parents + np.clip(np.rint((left - right) / 2), -room, room)
    # Symbol 0 can only be rewritten as itself, twice.
    parents, lefts = parents[parents > 0], lefts[parents > 0]
    rules = counted_rules(parents, lefts) if counted else []
    if len(parents) and not 0 < len(rules) <= MOST_RULES:
        rules = pooled_rules(parents, lefts, size)
    return Range(coarsest=coarsest, rules=tuple(rules))
