"""Traffic files as operators have them, recognised from their content and turned into traces."""

from burstgate.schemas.reading import ReadAs, ReadOptions
from burstgate.traffic.readers.limits import ReadLimits
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.registry import read_trace

__all__ = ["ReadAs", "ReadLimits", "ReadOptions", "Reading", "read_trace"]
