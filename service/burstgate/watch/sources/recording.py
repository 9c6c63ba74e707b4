"""A stored file, played as if it were happening now."""

import logging
import math
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from burstgate.errors import InvalidRequestError
from burstgate.traffic.readers import ReadOptions, read_trace
from burstgate.watch.spans import Span, check_resolution

_MOST_BINS_A_POLL = 10_000

logger = logging.getLogger(__name__)


class Recording:
    """Any file that ``burstgate size`` reads. At ``speed`` 60, a minute of it passes in a second."""

    poll_seconds = 0.02

    def __init__(self, path: Path, options: dict[str, Any], speed: float, bin_seconds: float | None) -> None:
        if not 0 < speed < math.inf:
            raise InvalidRequestError("The speed must be a positive number, such as 60.", option="speed")
        reading = read_trace(path, ReadOptions(**options))
        for warning in reading.warnings:
            logger.warning(warning.detail)
        self._trace, self._speed, self._played = reading.trace, speed, 0
        self.bin_seconds = bin_seconds or self._trace.bin_seconds
        self.counts_packets = self._trace.packets is not None
        check_resolution("The file has a value", self._trace.bin_seconds, self.bin_seconds)
        self._began = time.monotonic()
        self._origin = time.time() // self.bin_seconds * self.bin_seconds

    def poll(self) -> Iterable[Span] | None:
        trace, first, step = self._trace, self._played, self._trace.bin_seconds
        if first == len(trace):
            return None
        due = (time.monotonic() - self._began) * self._speed / step
        self._played = int(min(due, first + _MOST_BINS_A_POLL, len(trace)))
        return [
            Span(
                self._origin + place * step,
                self._origin + (place + 1) * step,
                float(trace.bytes[place]),
                0.0 if trace.packets is None else float(trace.packets[place]),
            )
            for place in range(first, self._played)
        ]

    def close(self) -> None:
        """The file was read whole at the start."""
