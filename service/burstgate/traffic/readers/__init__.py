"""Traffic files as operators have them, recognised from their content and turned into traces."""

from burstgate.schemas.reading import ReadAs, ReadOptions
from burstgate.traffic.readers.intake import ReadLimits
from burstgate.traffic.readers.read import read_trace
from burstgate.traffic.readers.reading import Reading

__all__ = ["ReadAs", "ReadLimits", "ReadOptions", "Reading", "read_trace"]
