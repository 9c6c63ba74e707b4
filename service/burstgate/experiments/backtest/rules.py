"""The rules of thumb by which links are sized without a model. None looks at the buffer."""

from scipy import special

from burstgate.experiments.backtest.scorer import Sizer
from burstgate.schemas.backtest import Rule
from burstgate.traffic import Trace


def rules_of_thumb(seen: Trace, margin: float) -> dict[Rule, Sizer]:
    """The busiest bin, the mean plus a share of it, and a Gaussian bin's quantile at the target."""
    to_bps, mean = 8 / seen.bin_seconds, seen.mean_bps
    peak, deviation = float(seen.bytes.max()) * to_bps, float(seen.bytes.std()) * to_bps
    return {
        "peak": lambda _buffer, _target: peak,
        "mean-plus-margin": lambda _buffer, _target: mean * (1 + margin),
        "gaussian": lambda _buffer, target: mean + max(-float(special.ndtri(target)), 0) * deviation,
    }
