"""What the reader of each layout gives."""

from dataclasses import dataclass

from burstgate.schemas.reading import Layout
from burstgate.traffic.readers.tables.amounts import Unit
from burstgate.traffic.trace import Trace


@dataclass(frozen=True)
class Result:
    """``rows`` counts those that held a value."""

    trace: Trace
    layout: Layout
    unit: Unit
    rows: int
