"""The series to which trees are fitted: bytes alone, or packets and their mean size."""

import numpy as np

from burstgate.errors import UnsuitableTraceError
from burstgate.models.degenerate import is_constant
from burstgate.numeric.arrays import Floats
from burstgate.traffic import Trace
from burstgate.traffic.analysis.sample import dyadic_sums
from burstgate.warnings import BurstgateWarning

_DISTANT_SHARE = 0.382
"""The golden section, which is unlikely to be a whole number of the traffic's cycles."""

_LEAST_BLOCKS = 64
_NOTABLY_SMOOTHER = 0.85


def series_to_fit(trace: Trace, double: bool | None) -> tuple[dict[str, Floats], list[BurstgateWarning]]:
    """The series for each tree of a model, by the name of its parameter."""
    packets = trace.packets
    if packets is None or not packets.any():
        if double:
            raise UnsuitableTraceError(
                "A double model needs packet counts, and the trace has only bytes: "
                "fit a capture or a packet list, or leave out double."
            )
        return {"bytes": trace.bytes}, []
    if double is False:
        return {"bytes": trace.bytes}, []
    sizes = _mean_sizes(trace.bytes, packets)
    return {"packets": packets, "sizes": sizes}, _dependence(trace.bytes, packets, sizes)


def _mean_sizes(amounts: Floats, packets: Floats) -> Floats:
    """The mean packet size of each bin, moved within its range until it averages to bytes over packets.

    The two trees are independent, so the model's mean is the product of theirs. That is the trace's
    mean only with this average.
    """
    wanted = float(amounts.sum() / packets.sum())
    sizes = np.divide(amounts, packets, out=np.full(len(packets), wanted), where=packets > 0)
    found = float(sizes.mean())
    if abs(found - wanted) <= 1e-12 * wanted:
        return np.asarray(sizes)
    anchor = max(float(sizes.max()), wanted) if found < wanted else min(float(sizes.min()), wanted)
    return np.asarray(anchor + (sizes - anchor) * ((wanted - anchor) / (found - anchor)))


def _dependence(amounts: Floats, packets: Floats, sizes: Floats) -> list[BurstgateWarning]:
    """A warning if traffic gets smoother when each bin's packets take the sizes of a distant bin."""
    if is_constant(amounts):
        return []
    apart = packets * np.roll(sizes, int(len(sizes) * _DISTANT_SHARE))
    levels = zip(dyadic_sums(amounts / amounts.max()), dyadic_sums(apart / amounts.max()), strict=True)
    kept = min(
        (
            lost.std() / own.std()
            for own, lost in levels
            if len(own) >= _LEAST_BLOCKS and not is_constant(own)
        ),
        default=1,
    )
    if kept >= _NOTABLY_SMOOTHER:
        return []
    detail = (
        f"Packet size depends on packet rate. A double model makes the two independent, which keeps only "
        f"{kept:.0%} of the traffic's deviation at one scale: fit with double=false to plan capacity."
    )
    return [BurstgateWarning("dependent_sizes", detail)]
