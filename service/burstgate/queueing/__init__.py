"""Queue answers from multiscale marginals: tails, sizing, mixes of flows, and replay to check them."""

from burstgate.queueing.answers import Curve, Tail, curve, graded, tail, terms
from burstgate.queueing.load import Load
from burstgate.queueing.mix import combine
from burstgate.queueing.sizing import Sizing, headroom, least_buffer, least_capacity
from burstgate.schemas.answers import Term
from burstgate.schemas.vocabulary import LEAST_TARGET, METHODS, Method

__all__ = [
    "LEAST_TARGET",
    "METHODS",
    "Curve",
    "Load",
    "Method",
    "Sizing",
    "Tail",
    "Term",
    "combine",
    "curve",
    "graded",
    "headroom",
    "least_buffer",
    "least_capacity",
    "tail",
    "terms",
]
