"""A curve of 10,000 points, against the published formula written with ``scipy.stats``."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

from benchmarks.harness import Row, race
from burstgate import models, queueing
from burstgate.numeric.arrays import Floats
from burstgate.traffic import Trace

_MEAN, _STD, _HURST, _DEPTH = 7, 7, 0.8, 15
_CAPACITIES, _BUFFERS = np.linspace(8, 30, 100), np.geomspace(10, 1e4, 100)


def _loop() -> Floats:
    """A call for each point, which takes all scales at once."""
    scales = 2.0 ** np.arange(_DEPTH + 1)
    bound = 2 * _MEAN * scales[-1]
    share, variance = _MEAN * scales / bound, (_STD * scales**_HURST / bound) ** 2
    total = share * (1 - share) / variance - 1
    p, q = share * total, (1 - share) * total
    return np.array(
        [[1 - stats.beta.cdf((b + c * scales) / bound, p, q).prod() for b in _BUFFERS] for c in _CAPACITIES]
    )


def rows() -> Iterator[Row]:
    mwm = models.build("mwm", 8, {"mean": _MEAN, "std": _STD, "hurst": _HURST, "scales": _DEPTH})
    measured = models.fit("measured", Trace(mwm.synthesize(2**18, seed=0), 8)).model
    curve = partial(queueing.curve, capacities_bps=_CAPACITIES[:, None], buffers_bytes=_BUFFERS)
    np.testing.assert_allclose(curve(mwm.load, method="msq-fan").probability, _loop(), rtol=1e-6, atol=1e-14)
    loop, *times = race(_loop, partial(curve, mwm.load), partial(curve, measured.load))
    for kind, seconds in zip(("mwm", "measured"), times, strict=True):
        work = f"curve of 10,000 points, `{kind}`"
        yield Row(work, 1e4 / seconds, "loop over `scipy.stats.beta`", 1e4 / loop, "points/s", at_least=100)
