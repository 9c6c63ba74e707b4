"""Whether the way a block's traffic splits between its halves depends on how much there is.

A conservative cascade assumes that it does not; an L-system allows it. After Salvador, Nogueira and
Valadas, "Modeling Multifractal IP Traffic".
"""

import numpy as np
from scipy import special

from burstgate.numeric.arrays import Floats, Ints
from burstgate.schemas.analysis import SplitDependence, SplitScale

_CLASSES = 8
_LEAST_PARENTS = 128
_MOST_PARENTS = 2**17
_MOST_SCALES = 8
_SIGNIFICANCE = 0.01
_LEAST_VARIANCE_RATIO = 1.25


def split_dependence(levels: list[Floats]) -> SplitDependence | None:
    """From a trace's dyadic sums; None if too few blocks differ in mass."""
    tested = (
        _scale(levels[level - 1], levels[level], 1 << level) for level in range(1, len(levels))[:_MOST_SCALES]
    )
    scales = [scale for scale in tested if scale]
    if not scales:
        return None
    depends = any(
        scale.p_value < _SIGNIFICANCE / len(scales)
        and max(scale.share_variance) > _LEAST_VARIANCE_RATIO * min(scale.share_variance)
        for scale in scales
    )
    return SplitDependence(scales=scales, depends_on_mass=depends)


def _scale(children: Floats, parents: Floats, scale_bins: int) -> SplitScale | None:
    # An odd stride does not fall in step with traffic that repeats every power of two.
    picked = np.arange(0, len(parents), -(-len(parents) // _MOST_PARENTS) | 1)
    picked = picked[parents[picked] > 0]
    if len(picked) < _LEAST_PARENTS:
        return None
    masses = parents[picked]
    shares = children[2 * picked] / masses
    edges = np.quantile(masses, np.arange(1, _CLASSES) / _CLASSES)
    _, classes, counts = np.unique(np.searchsorted(edges, masses), return_inverse=True, return_counts=True)
    if len(counts) < 2:
        return None
    means = np.bincount(classes, shares) / counts
    return SplitScale(
        scale_bins=scale_bins,
        parents=counts.tolist(),
        mass_bytes=(np.bincount(classes, masses) / counts).tolist(),
        share_mean=means.tolist(),
        share_variance=(np.bincount(classes, (shares - means[classes]) ** 2) / counts).tolist(),
        p_value=_kruskal_wallis(np.abs(shares - 0.5).round(12), classes, counts),
    )


def _kruskal_wallis(values: Floats, classes: Ints, counts: Ints) -> float:
    _, positions, ties = np.unique(values, return_inverse=True, return_counts=True)
    if len(ties) < 2:
        return 1.0
    ranks = (np.cumsum(ties) - ties / 2)[positions] - len(values) / 2
    between = (np.bincount(classes, ranks) ** 2 / counts).sum()
    return float(special.chdtrc(len(counts) - 1, (len(values) - 1) * between / (ranks**2).sum()))
