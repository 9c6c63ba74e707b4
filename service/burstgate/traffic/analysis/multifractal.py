"""The partition function and the multifractal spectrum, beside those of the MWM with the same energies.

After Ribeiro's MSc thesis (Rice University, 1999), chapter 6.
"""

import math

import numpy as np
from scipy import special

from burstgate.numeric.arrays import Floats, Ints
from burstgate.schemas.analysis import Multifractal, Spectrum
from burstgate.traffic.analysis.regression import slope_weights
from burstgate.traffic.analysis.sample import dyadic_sums, mean_square
from burstgate.warnings import BurstgateWarning

_ORDERS = np.arange(-2, 4.25, 0.5)
_MOST_BOXES = 2**19
_ROOTS = 32
_LEAST_DEPTH = 2
_FLAT_RUN = 4
_MOST_FLAT_ROOTS = 0.25
_MOST_EMPTY_BOXES = 0.01
_OUTLIER_DEVIATIONS = 9
_SHAPES = (1e-6, 1e8)


def multifractal_spectrum(levels: list[Floats]) -> tuple[Multifractal | None, list[BurstgateWarning]]:
    """From a trace's dyadic sums; None if it is too short.

    Negative orders magnify the quietest boxes, so that one idle or stuck stretch would set the width.
    A few such stretches are left out. If they are everywhere, the negative orders are.
    """
    first = next(level for level, sums in enumerate(levels) if len(sums) <= _MOST_BOXES)
    depth = (len(levels[first]) // _ROOTS).bit_length() - 1
    if depth < _LEAST_DEPTH:
        return None, []
    roots = levels[first][: len(levels[first]) >> depth << depth].reshape(-1, 1 << depth)
    roots, orders, warnings = _without_flat_stretches(roots)
    if not roots.any():
        return None, []
    shares = dyadic_sums(roots.ravel() / roots.sum())[: depth + 1]
    weights = slope_weights(np.arange(depth + 1.0))
    partition, derivative = np.stack([_partition(boxes, orders) for boxes in shares], axis=-1)
    measured = _spectrum(orders, partition @ weights, derivative @ weights)
    return Multifractal(
        **measured.model_dump(),
        scale_bins=[1 << (first + level) for level in range(depth + 1)],
        log2_partition=partition.tolist(),
        mwm=_mwm_spectrum(shares, orders, weights),
    ), warnings


def _without_flat_stretches(roots: Floats) -> tuple[Floats, Floats, list[BurstgateWarning]]:
    windows = np.lib.stride_tricks.sliding_window_view(np.diff(roots.ravel()) == 0, _FLAT_RUN - 1)
    starts = np.flatnonzero(windows.all(axis=1))
    stuck = np.union1d(starts // roots.shape[1], (starts + _FLAT_RUN - 1) // roots.shape[1])
    flat = np.union1d(stuck, _nearly_idle(roots))
    kept, warnings = roots, []
    if 0 < len(flat) <= _MOST_FLAT_ROOTS * len(roots):
        kept = np.delete(roots, flat, axis=0)
        detail = (
            f"The multifractal spectrum leaves out {len(flat)} of the trace's {len(roots)} stretches, "
            "in which the traffic is idle, nearly so, or stuck at one value."
        )
        warnings.append(BurstgateWarning("flat_stretch", detail))
    if len(flat) <= _MOST_FLAT_ROOTS * len(roots) and np.mean(kept == 0) <= _MOST_EMPTY_BOXES:
        return kept, _ORDERS, warnings
    detail = "Empty or repeated bins are common, so the multifractal spectrum has no negative orders."
    return kept, _ORDERS[_ORDERS >= 0], [*warnings, BurstgateWarning("no_negative_orders", detail)]


def _nearly_idle(roots: Floats) -> Ints:
    """The stretches whose quietest busy box is an outlier among those of all stretches."""
    quietest = np.log2(np.min(roots, axis=1, where=roots > 0, initial=roots.max() or 1))
    shortfall = np.median(quietest) - quietest
    return np.flatnonzero(shortfall > max(_OUTLIER_DEVIATIONS * np.median(np.abs(shortfall)), 1))


def _partition(shares: Floats, orders: Floats) -> Floats:
    """log2 Σ share^q over the boxes that hold traffic, and its derivative in q."""
    logs, found = np.log2(shares[shares > 0]), np.empty((2, len(orders)))
    for index, order in enumerate(orders):
        largest = order * (logs.max() if order > 0 else logs.min())
        terms = np.exp2(order * logs - largest)
        found[:, index] = largest + math.log2(terms.sum()), np.einsum("i,i", terms, logs) / terms.sum()
    return found


def _mwm_spectrum(shares: list[Floats], orders: Floats, weights: Floats) -> Spectrum:
    """T(q) = −1 − log2 E[M^q] for a share M ~ beta(p, p), averaged over scales as the measured slope is."""
    energies = np.array([mean_square(boxes[0::2] - boxes[1::2]) for boxes in shares[:-1]])
    ratios = energies / [mean_square(parents) for parents in shares[1:]]
    shapes = np.clip((1 / np.maximum(ratios, 1 / _SHAPES[1]) - 1) / 2, *_SHAPES)
    finite = orders[orders > -shapes.min()]
    p, q = shapes[None, :], finite[:, None]
    log_moments = np.log2(special.poch(p, q) / special.poch(2 * p, q))
    derivatives = (special.digamma(p + q) - special.digamma(2 * p + q)) / math.log(2)
    step_weights = -np.cumsum(weights)[:-1]
    return _spectrum(finite, -1 - log_moments @ step_weights, -derivatives @ step_weights)


def _spectrum(orders: Floats, tau: Floats, alpha: Floats) -> Spectrum:
    return Spectrum(
        orders=orders.tolist(),
        tau=tau.tolist(),
        alpha=alpha.tolist(),
        f=(orders * alpha - tau).tolist(),
        width=float(np.ptp(alpha)),
    )
