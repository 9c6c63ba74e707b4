"""Cuts spans into bins whose edges are multiples of their width."""

import math
from dataclasses import dataclass, field

from burstgate.watch.spans import Span

# Unix times as floats are exact to a quarter of a microsecond.
_SAME_TIME_SECONDS = 1e-6


@dataclass
class Block:
    """Consecutive bins. Bin ``n`` begins at Unix time ``n * bin_seconds``."""

    first: int
    bin_seconds: float
    bytes: list[int] = field(default_factory=list)
    packets: list[int] = field(default_factory=list)
    dropped_packets: int = 0

    @property
    def start(self) -> float:
        return self.first * self.bin_seconds

    @property
    def next(self) -> int:
        return self.first + len(self.bytes)


class Binner:
    """Spreads each span evenly over its time, so a late poll is no burst. A bin known in part is left out.

    >>> binner = Binner(1.0)
    >>> binner.add(Span(0.5, 1.5, 100)), binner.add(Span(1.5, 4.0, 500))
    (None, None)
    >>> [(block.start, block.bytes) for block in binner.take()]
    [(1.0, [150, 200, 200])]
    """

    def __init__(self, bin_seconds: float) -> None:
        self._width = bin_seconds
        self._blocks: list[Block] = []
        self._end = -math.inf
        self._edge = 0
        self._bin_is_whole = False
        self._bytes = self._packets = self._dropped = 0.0

    def add(self, span: Span) -> None:
        start, end, amount, packets, dropped = span
        if abs(start - self._end) > _SAME_TIME_SECONDS:
            self._edge = math.ceil((start - _SAME_TIME_SECONDS) / self._width)
            self._bin_is_whole = False
        self._end = end
        self._dropped += dropped
        done = 0.0
        while (edge := self._edge * self._width) <= end + _SAME_TIME_SECONDS:
            share = 1.0 if edge > end - _SAME_TIME_SECONDS else max(0.0, (edge - start) / (end - start))
            self._bytes += amount * (share - done)
            self._packets += packets * (share - done)
            done = share
            self._close_bin()
        self._bytes += amount * (1 - done)
        self._packets += packets * (1 - done)

    def take(self) -> list[Block]:
        """The bins completed since the last call."""
        blocks, self._blocks = self._blocks, []
        return blocks

    def _close_bin(self) -> None:
        if self._bin_is_whole:
            if not self._blocks or self._blocks[-1].next != self._edge - 1:
                self._blocks.append(Block(self._edge - 1, self._width))
            block = self._blocks[-1]
            # What rounding leaves goes to the next bin, so that the total is kept.
            block.bytes.append(max(0, round(self._bytes)))
            block.packets.append(max(0, round(self._packets)))
            block.dropped_packets += round(self._dropped)
            self._bytes -= block.bytes[-1]
            self._packets -= block.packets[-1]
            self._dropped = 0.0
        else:
            self._bytes = self._packets = 0.0
        self._edge += 1
        self._bin_is_whole = True
