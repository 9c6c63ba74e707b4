"""Which bins of a report are new, and whether it tells of the present.

Reports repeat, overlap, come late and leave gaps, and clocks jump. One report from the past is late or a
repeat. Two in a row, the second going on where the first ended, mean that the sender's clock has stepped
back, unless they fill a recent gap.
"""

import math
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from burstgate.numeric.arrays import Floats

_KEPT_SPANS = 16
_KEPT_DIGESTS = 256
_DIGEST_BYTES = 4
_LATEST_REPORTS = 300
"""No report is taken to be late by more than so many times its length."""


@dataclass(frozen=True)
class Placed:
    """A mask of a report's new bins, and whether they are the latest."""

    new: NDArray[np.bool_]
    is_current: bool


@dataclass(frozen=True)
class Timeline:
    """The times that reports have covered."""

    spans: tuple[tuple[float, float], ...] = ()
    """The stretches that were heard, the one last added to at the end."""
    origin: float = 0.0
    """When the present clock was first heard."""
    head: float | None = None
    """Where the present ends."""
    other_head: float | None = None
    """Where the present would end by the other clock: the one before a jump, or one that may have begun."""
    digests: bytes = b""
    """Checksums of the latest reports, which tell a repeat from new traffic under an old time."""

    def place(
        self, start: float, bin_seconds: float, amounts: Floats, is_stale: bool
    ) -> tuple["Timeline", Placed]:
        """The timeline with a report, and what the report adds."""
        end, slack = start + len(amounts) * bin_seconds, bin_seconds / 2
        digest = zlib.crc32(amounts.tobytes(), zlib.crc32(repr(start).encode())).to_bytes(_DIGEST_BYTES)
        new = np.ones(len(amounts), bool)
        if self.digests.find(digest) % _DIGEST_BYTES == 0:
            return self, Placed(~new, False)
        for first, last in self.spans:
            low, high = (max(math.ceil((edge - start) / bin_seconds - 0.5), 0) for edge in (first, last))
            new[low:high] = False
        digests = (self.digests + digest)[-_KEPT_DIGESTS * _DIGEST_BYTES :]
        spans, reach = _joined(self.spans, start, end, slack), max(end - start, 1.0)
        if self.head is None:
            return Timeline(spans, start, end, None, digests), Placed(new, True)
        if end > self.head + slack and new[-1]:
            other_head = self.head if start > self.head + reach else None
            return Timeline(spans, self.origin, end, other_head, digests), Placed(new, True)
        goes_on = self.other_head is not None and -slack <= start - self.other_head <= reach
        if goes_on and (is_stale or not (new.all() and self._is_recent_gap(start, end))):
            return Timeline(((start, end),), start, end, None, digests), Placed(new | True, True)
        return Timeline(spans, self.origin, self.head, end, digests), Placed(new, False)

    def _is_recent_gap(self, start: float, end: float) -> bool:
        return self.origin <= start and (self.head or 0) - start <= _LATEST_REPORTS * max(end - start, 1.0)


def _joined(
    spans: tuple[tuple[float, float], ...], start: float, end: float, slack: float
) -> tuple[tuple[float, float], ...]:
    apart = []
    for first, last in spans:
        if first <= end + slack and last >= start - slack:
            start, end = min(start, first), max(end, last)
        else:
            apart.append((first, last))
    return (*apart[1 - _KEPT_SPANS :], (start, end))
