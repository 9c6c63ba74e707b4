"""The linear multiscale diagram: whether moments of every order scale with one exponent.

After Abry, Flandrin, Taqqu and Veitch, "Wavelets for the analysis, estimation and synthesis of scaling data".
"""

import math

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.schemas.analysis import Z_95, MultiscaleDiagram
from burstgate.traffic.analysis.independence import looks_independent
from burstgate.traffic.analysis.regression import slope_weights
from burstgate.traffic.analysis.sample import Sample
from burstgate.traffic.analysis.wavelets import ORDERS, STRETCHES, Octave

_FIRST_OCTAVE = 3
_LEAST_COEFFICIENTS = 2 * STRETCHES
_COMPARED = np.searchsorted(ORDERS, [1, 4])
_LEAST_DROP = 0.03
_SIGNIFICANT = 2.5


def multiscale_diagram(
    sample: Sample, octaves: list[Octave], first: int | None, last: int | None
) -> MultiscaleDiagram | None:
    """The diagram, with errors from leaving out each stretch of time in turn; None without three octaves."""
    chosen = [
        octave
        for octave in octaves
        if (first or _FIRST_OCTAVE) <= octave.number <= (last or octave.number)
        and octave.count >= _LEAST_COEFFICIENTS
        and np.count_nonzero(octave.sums[:, -1]) > 1
    ]
    if len(chosen) < 3:
        return None
    sums, counts = np.array([o.sums for o in chosen]), np.array([o.counts for o in chosen])[:, :, None]
    weights = slope_weights(np.array([float(o.number) for o in chosen]), np.sqrt(counts.sum(axis=(1, 2))))

    def exponents(kept: Floats) -> Floats:
        return np.asarray(np.tensordot(weights, np.log2(kept @ sums / (kept @ counts)), 1) / ORDERS + 0.5)

    h, partial = exponents(np.ones((1, STRETCHES)))[0], exponents(1 - np.eye(STRETCHES))
    spread = math.sqrt(STRETCHES - 1)
    margins = Z_95 * spread * partial.std(axis=0)
    drop, drop_error = -np.diff(h[_COMPARED])[0], spread * np.diff(partial[:, _COMPARED]).std()
    independent = looks_independent(sample.values)
    return MultiscaleDiagram(
        orders=ORDERS.tolist(),
        h=h.tolist(),
        low=(h - margins).tolist(),
        high=(h + margins).tolist(),
        octaves=(chosen[0].number, chosen[-1].number),
        drop=drop,
        drop_error=drop_error,
        independent_bins=independent,
        multifractal=not independent and bool(drop > max(_LEAST_DROP, _SIGNIFICANT * drop_error)),
    )
