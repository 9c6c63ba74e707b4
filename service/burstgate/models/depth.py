"""How deep a tree a trace can support."""

from burstgate.errors import UnsuitableTraceError
from burstgate.warnings import BurstgateWarning

LEAST_BINS = 16
_ROOTS_WANTED = 8
RELIABLE_BINS = 1024


def choose_depth(bins: int, wanted: int | None) -> tuple[int, list[BurstgateWarning]]:
    """The depth of the tree to fit: ``wanted``, or the deepest that leaves eight roots to estimate from."""
    if bins < LEAST_BINS:
        raise UnsuitableTraceError(
            f"The trace has {bins} bins, and a fit needs at least {LEAST_BINS}: "
            "measure for longer, or choose a narrower bin."
        )
    warnings = []
    if bins < RELIABLE_BINS:
        detail = f"The trace has only {bins} bins, so the model shows little of the traffic's rare bursts."
        warnings.append(BurstgateWarning("short_trace", detail))
    if wanted is None:
        return (bins // _ROOTS_WANTED).bit_length() - 1, warnings
    deepest = bins.bit_length() - 1
    if wanted > deepest:
        raise UnsuitableTraceError(
            f"scales={wanted} needs {1 << wanted} bins, and the trace has {bins}: choose {deepest} or less."
        )
    if bins >> wanted < _ROOTS_WANTED:
        detail = (
            f"With scales={wanted} the coarsest scale rests on {bins >> wanted} stretch(es) of the trace."
        )
        warnings.append(BurstgateWarning("few_roots", detail))
    return wanted, warnings
