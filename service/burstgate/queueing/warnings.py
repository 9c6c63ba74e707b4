"""When a queue answer deserves a warning, and how wrong the answer could be for that reason."""

import math

import numpy as np

from burstgate.queueing.load import ASSUMED_PACKET_BYTES, Load
from burstgate.schemas.vocabulary import Method
from burstgate.warnings import BurstgateWarning

Doubts = dict[BurstgateWarning, float]
"""Each warning, with the most that the answer is likely to be if what it warns of is true."""

_EVENTS_NEEDED = 10
_BINS_THAT_SMOOTH = 4
_MEAN_ERRORS = 2
_NEAR_RESOLUTION = 1.5
_ROUNDING = 1 + 1e-9

OVERLOAD = BurstgateWarning("overload", "The mean rate reaches the capacity, so the queue grows without end.")
_ASSUMED_PACKETS = BurstgateWarning(
    "packet_size_assumed",
    f"A model does not know its packets' size, so the overhead was added to every {ASSUMED_PACKET_BYTES} "
    "bytes, which is probably too much: give the model packet_bytes.",
)
_FINEST = BurstgateWarning(
    "finest_scale",
    "The critical time scale is a single bin, and bursts within a bin are not seen: fit with a narrower bin.",
)
_COARSEST = BurstgateWarning(
    "coarsest_scale",
    "The critical time scale is the model's longest, and longer ones may overflow more often: "
    "use more scales, or a longer trace.",
)
BIN_TOO_WIDE = BurstgateWarning(
    "bin_wider_than_buffer",
    "Traffic was measured in bins longer than the buffer's delay, so bursts within one can overflow it "
    "unseen, and the link may need more: watch the link in finer bins, or add a capture.",
)
_BEYOND_DATA = BurstgateWarning(
    "beyond_data",
    "The sample behind the model is too short to show an overflow this rare: the answer is an extrapolation.",
)
_MEAN_UNCERTAIN = BurstgateWarning(
    "mean_uncertain",
    "The spare capacity is less than the error with which the mean rate was measured, so the link may be "
    "overloaded: fit a longer trace, or leave more spare.",
)
_BEYOND_PRECISION = BurstgateWarning(
    "beyond_precision",
    "The model's probability is lower than can be computed: the answer is an upper limit for it.",
)
_PARAMETRIC = BurstgateWarning(
    "parametric_model",
    "safe bounds the model, which can be less bursty than the trace it was fitted to: "
    "fit the kind measured to have the bound hold for the trace.",
)


def about_method(method: Method) -> tuple[BurstgateWarning, ...]:
    """What a reader of a sized link must know of the method."""
    detail = f"{method} gives an estimate with no margin: use method=safe to keep the target."
    return () if method == "safe" else (BurstgateWarning("estimate", detail),)


def about_answer(
    load: Load, method: Method, probability: float, largest_term: float, coarsest: float
) -> Doubts:
    """Doubts about answers down to ``probability``, with critical scales up to ``coarsest``."""
    doubts: Doubts = {}
    if not load.constant and largest_term <= load.resolution * _NEAR_RESOLUTION:
        doubts[_BEYOND_PRECISION] = probability
    elif not load.constant and coarsest >= 1 << load.depth:
        doubts[_COARSEST] = _misshapen(probability)
    # Overflows come in episodes about as long as their time scale, and the sample must have room for one.
    rarest_seen = max(_EVENTS_NEEDED, coarsest) / load.evidence_bins
    if probability < rarest_seen:
        doubts[_BEYOND_DATA] = min(rarest_seen, _misshapen(probability))
    if method == "safe" and load.parametric:
        doubts[_PARAMETRIC] = _misshapen(probability)
    if load.packets_assumed:
        doubts[_ASSUMED_PACKETS] = 1.0
    return doubts


def about_bins(
    load: Load, probability: float, largest_term: float, finest: float, buffer_bytes: float, delay_bins: float
) -> Doubts:
    """Doubts about bursts within a bin, for a buffer that the link empties in ``delay_bins``."""
    doubts: Doubts = {}
    unseen = not (load.constant or load.bursts) and largest_term > load.resolution * _NEAR_RESOLUTION
    if unseen and finest <= 1:
        doubts[_FINEST] = probability if delay_bins >= _BINS_THAT_SMOOTH else _misshapen(probability)
    if load.blind_seconds > delay_bins * load.bin_seconds * _ROUNDING:
        doubts[BIN_TOO_WIDE] = _overflow_if_bunched(load, buffer_bytes)
    return doubts


def about_capacity(load: Load, capacity: float) -> Doubts:
    """The doubt about a link that serves so many bytes in a bin."""
    return {_MEAN_UNCERTAIN: 1.0} if capacity - load.mean < _MEAN_ERRORS * load.mean_error else {}


def _misshapen(probability: float) -> float:
    """The answer if the tail falls half as fast as the model's."""
    return math.sqrt(probability)


def _overflow_if_bunched(load: Load, buffer_bytes: float) -> float:
    """The chance that two neighbouring bins of the widest kind overflow the buffer by arriving together."""
    bins = 2 * load.blind_seconds / load.bin_seconds
    if load.mean * bins >= buffer_bytes:
        return 1.0
    marginals = load.derived.get("bunched", lambda: load.marginals(np.array([bins])))
    return math.exp(marginals.log_survival(np.array([buffer_bytes]))[0])
