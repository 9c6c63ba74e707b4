"""When a queue answer deserves a warning."""

from burstgate.queueing.load import Load
from burstgate.schemas.vocabulary import Method
from burstgate.warnings import BurstgateWarning

_EVENTS_NEEDED = 10
_MEAN_ERRORS = 2
_NEAR_RESOLUTION = 1.5
_ROUNDING = 1 + 1e-9

OVERLOAD = BurstgateWarning("overload", "The mean rate reaches the capacity, so the queue grows without end.")
_FINEST = BurstgateWarning(
    "finest_scale",
    "The critical time scale is a single bin, and bursts within a bin are not seen: fit with a narrower bin.",
)
_COARSEST = BurstgateWarning(
    "coarsest_scale",
    "The critical time scale is the model's longest, and longer ones may overflow more often: "
    "use more scales, or a longer trace.",
)
_BIN_TOO_WIDE = BurstgateWarning(
    "bin_wider_than_buffer",
    "Traffic was measured in bins longer than the buffer's delay, so bursts within one can overflow it "
    "unseen: measure in narrower bins, or allow for more.",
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


def about_answer(
    load: Load, method: Method, probability: float, largest_term: float, finest: float, coarsest: float
) -> tuple[BurstgateWarning, ...]:
    """Warnings for answers down to ``probability``, with critical scales from ``finest`` to ``coarsest``."""
    found = [] if load.constant else _about_scales(load, largest_term, finest, coarsest)
    # Overflows come in episodes about as long as their time scale, and the sample must have room for one.
    if probability * load.evidence_bins < max(_EVENTS_NEEDED, coarsest):
        found.append(_BEYOND_DATA)
    if method == "safe" and load.parametric:
        found.append(_PARAMETRIC)
    return tuple(found)


def _about_scales(load: Load, largest_term: float, finest: float, coarsest: float) -> list[BurstgateWarning]:
    if largest_term <= load.resolution * _NEAR_RESOLUTION:
        return [_BEYOND_PRECISION]
    found = [_FINEST] if finest <= 1 else []
    if coarsest >= 1 << load.depth:
        found.append(_COARSEST)
    return found


def about_buffer(load: Load, delay_bins: float) -> tuple[BurstgateWarning, ...]:
    """The warning about a buffer that the link empties in this many bins."""
    return (_BIN_TOO_WIDE,) if load.blind_seconds > delay_bins * load.bin_seconds * _ROUNDING else ()


def about_capacity(load: Load, capacity: float) -> tuple[BurstgateWarning, ...]:
    """The warning about a link that serves so many bytes in a bin."""
    return (_MEAN_UNCERTAIN,) if capacity - load.mean < _MEAN_ERRORS * load.mean_error else ()
