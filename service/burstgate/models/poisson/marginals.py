"""Poisson marginals, in closed form."""

import numpy as np
from scipy.special import gammainc, log_ndtr, ndtri_exp

from burstgate.numeric.arrays import Floats
from burstgate.queueing.marginals import LOG_SURVIVAL, FlowMarginals

_MANY_PACKETS = 1e4
"""Above this, SciPy's incomplete gamma function loses the far tail, and expansions are as good as exact."""

_SCORES = -ndtri_exp(LOG_SURVIVAL)
_TINY = np.finfo(float).tiny


class PoissonMarginals(FlowMarginals):
    """At each scale, a Poisson number of packets, with mean ``rates``, of ``sizes`` bytes each."""

    def __init__(self, rates: Floats, sizes: Floats) -> None:
        super().__init__(rates * sizes)
        self._rates, self._sizes = rates, sizes

    def log_survival(self, levels: Floats) -> Floats:
        counts, rates = np.broadcast_arrays(np.floor(levels / self._sizes) + 1, self._rates)
        return _log_at_least(counts, rates)

    def quantiles(self) -> Floats:
        return np.array([_quantiles(rate) for rate in self._rates.tolist()]) * self._sizes[:, None]

    def variances(self) -> Floats:
        return self._rates * self._sizes**2


def _log_at_least(counts: Floats, rates: Floats) -> Floats:
    """log P(N ≥ count): the chance that a gamma variable of that shape is below the rate."""
    logs = np.zeros(counts.shape)
    few, many = (counts > 0) & (rates <= _MANY_PACKETS), (counts > 0) & (rates > _MANY_PACKETS)
    logs[few] = np.log(np.maximum(gammainc(counts[few], rates[few]), _TINY))
    logs[many] = log_ndtr(_saddlepoint_score(counts[many], rates[many]))
    return logs


def _saddlepoint_score(counts: Floats, rates: Floats) -> Floats:
    """The normal score of that gamma probability, by Barndorff-Nielsen's r* = w + log(u / w) / w."""
    gap = np.maximum((rates - counts) / counts, -1 + 1e-12)
    near = np.abs(gap) < 1e-4
    wide = np.where(near, 1, gap)
    # log(w / u) / gap, which is 0 / 0 at the mean.
    bend = np.where(near, -1 / 3 + 5 * gap / 36, np.log(2 * (wide - np.log1p(wide)) / wide**2) / (2 * wide))
    stretch = np.sqrt(counts) * np.exp(bend * gap)
    score: Floats = gap * stretch - bend / stretch
    return score


def _quantiles(rate: float) -> Floats:
    """The numbers of packets at ``LOG_ODDS``: counted if they are few, else by Cornish and Fisher."""
    spread = rate**0.5
    if rate > _MANY_PACKETS:
        return np.asarray(rate + spread * _SCORES + (_SCORES**2 - 1) / 6)
    counts = np.arange(max(np.floor(rate - 7 * spread), 0), rate + 40 * spread + 250)
    exceeded = _log_at_least(counts + 1, np.full(len(counts), rate))
    return np.asarray(counts[np.searchsorted(-exceeded[:-1], -LOG_SURVIVAL)])
