"""From readings of running totals to spans: wraps, resets, late polls, and totals that refresh slowly."""

import logging
from collections import deque
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from burstgate.watch.spans import Span, check_resolution

_FULL_PACKET_BYTES = 1514
_SIZE_MEMORY = 0.9
_LONGEST_SPREAD_SECONDS = 5.0
_LONGEST_SPREAD_POLLS = 4
_SLOWEST_REFRESH_SECONDS = 30.0
_REFRESHES_REMEMBERED = 16

logger = logging.getLogger(__name__)


class Counters(NamedTuple):
    """One reading. The totals count what left the queue, and what it dropped."""

    time: float
    bytes: float
    packets: int = 0
    dropped_packets: int = 0
    backlog_bytes: int = 0
    backlog_packets: int = 0
    identity: Hashable = None
    """Changes when the totals start anew, as after a reboot."""
    byte_bits: int = 64


def rise(before: float, after: float, bits: int) -> float | None:
    """How far a total rose; None if it was reset. Only a total of 32 bits lives long enough to wrap.

    >>> rise(2**32 - 10, 5, 32), rise(1000, 5, 32), rise(2**32 - 10, 5, 64)
    (15, None, None)
    """
    if after >= before:
        return after - before
    return after - before + 2**32 if bits == 32 and 2**31 < before - after < 2**32 else None


class Arrivals:
    """Gives the arrivals between readings: departures, plus drops, plus the growth of the backlog.

    Departures alone never exceed the capacity, so they cannot show an overload.
    """

    def __init__(self, poll_seconds: float) -> None:
        self._longest = max(_LONGEST_SPREAD_SECONDS, _LONGEST_SPREAD_POLLS * poll_seconds)
        self._last: Counters | None = None
        self._packet_bytes = 0.0

    def up_to(self, now: Counters) -> Span | None:
        """The span since the last reading; None where that is unknown, or too long to be spread evenly."""
        last, self._last = self._last, now
        if last is None or not 0 < now.time - last.time <= self._longest:
            return None
        sent = rise(last.bytes, now.bytes, now.byte_bits)
        if sent is None or now.identity != last.identity:
            logger.warning("The counters started anew: the time since the last poll is left out.")
            return None
        packets = rise(last.packets, now.packets, 32) or 0
        dropped = rise(last.dropped_packets, now.dropped_packets, 32) or 0
        # Nothing counts dropped bytes. A full queue drops large packets first, so take the largest of late.
        if sent and packets:
            self._packet_bytes = max(sent / packets, _SIZE_MEMORY * self._packet_bytes)
        dropped_bytes = dropped * (self._packet_bytes or _FULL_PACKET_BYTES)
        return Span(
            last.time,
            now.time,
            max(0, sent + dropped_bytes + now.backlog_bytes - last.backlog_bytes),
            max(0, packets + dropped + now.backlog_packets - last.backlog_packets),
            dropped,
        )


class SlowRefresh:
    """Joins the spans of a device that refreshes its totals less often than it is polled.

    A rise belongs to all the time since the rise before it. Totals that stand still for longer than the
    device takes to refresh them mean an idle link.
    """

    def __init__(self, bin_seconds: float) -> None:
        self._bin_seconds = bin_seconds
        self._intervals = deque([max(_SLOWEST_REFRESH_SECONDS, bin_seconds)], _REFRESHES_REMEMBERED)
        self._slowest = self._intervals[0]
        self._end = self._since = 0.0
        self._rose_at: float | None = None
        self._age_is_known = self._checked = False

    def join(self, span: Span) -> Iterator[Span]:
        if span.start != self._end:
            self._since, self._rose_at, self._age_is_known = span.start, None, False
        self._end = span.end
        refresh = min(self._slowest, *self._intervals)
        if span.bytes:
            if self._rose_at is not None:
                self._learn(span.end - self._rose_at)
            if self._age_is_known:
                yield span._replace(start=self._since)
            self._since, self._rose_at, self._age_is_known = span.end, span.end, True
        elif span.start - self._since > 1.5 * refresh:
            yield Span(self._since, span.end - refresh, 0)
            self._since, self._age_is_known = span.end - refresh, True

    def _learn(self, interval: float) -> None:
        self._intervals.append(interval)
        if len(self._intervals) > 4 and not self._checked:
            self._checked = True
            check_resolution("The device's counters change", min(self._intervals), self._bin_seconds)
