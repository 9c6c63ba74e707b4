"""What reading a file gives: the trace, how the file was understood, and the warnings."""

from dataclasses import dataclass

from burstgate.schemas.reading import ReadAs
from burstgate.traffic.trace import Trace
from burstgate.warnings import BurstgateWarning


@dataclass(frozen=True, slots=True)
class Reading:
    """A trace, with how its file was understood and what is doubtful about it."""

    trace: Trace
    read_as: ReadAs
    warnings: tuple[BurstgateWarning, ...] = ()
