"""The arithmetic of live links: what a link expects of its traffic, from declared models and measurements.

``hear`` adds a report to a link's ``Measurements``, and ``assess`` gives its tail with some flows. Both are
pure functions, so every server decides alike, and a recorded day can be played in a notebook.
"""

from burstgate.live.expectation import FlowClass, assess, headroom, needed_capacity
from burstgate.live.measurements import Declared, Hearing, Measurements, Step, hear, is_drift

__all__ = [
    "Declared",
    "FlowClass",
    "Hearing",
    "Measurements",
    "Step",
    "assess",
    "headroom",
    "hear",
    "is_drift",
    "needed_capacity",
]
