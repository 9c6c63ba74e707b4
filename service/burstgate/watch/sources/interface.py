"""A network interface of this host."""

import socket
import sys
from collections.abc import Iterable
from typing import Literal

from burstgate.errors import InvalidRequestError, NotFoundError
from burstgate.watch.counters import Arrivals, Counters
from burstgate.watch.sources.netlink import Netlink
from burstgate.watch.spans import Clock, Span

Direction = Literal["in", "out"]

_DEFAULT_BIN_SECONDS = 0.005
_FINEST_BIN_SECONDS = 0.001
_ATTEMPTS = 3


class Interface:
    """On Linux, the outgoing direction is read at the interface's queue, with its drops and backlog."""

    counts_packets = True

    def __init__(self, name: str, direction: Direction, bin_seconds: float | None) -> None:
        self.bin_seconds = bin_seconds or _DEFAULT_BIN_SECONDS
        if self.bin_seconds < _FINEST_BIN_SECONDS:
            raise InvalidRequestError("An interface cannot be polled that often: use a bin of 1ms or more.")
        self.poll_seconds = min(self.bin_seconds, 1.0)
        self._name, self._outgoing, self._index = name, direction == "out", 0
        self._kernel = Netlink() if sys.platform == "linux" else None
        self._clock, self._arrivals = Clock(), Arrivals(self.poll_seconds)
        try:
            self.poll()
        except NotFoundError:
            self.close()
            raise

    def poll(self) -> Iterable[Span]:
        if self._clock.follow_step():
            self._arrivals = Arrivals(self.poll_seconds)
        # If this process is set aside during a reading, nobody knows when the counters were read.
        for _ in range(_ATTEMPTS):
            counters = self._read()
            if self._clock.now() - counters.time < self.poll_seconds / 4:
                return [span] if (span := self._arrivals.up_to(counters)) else []
        return []

    def close(self) -> None:
        if self._kernel:
            self._kernel.close()

    def _read(self) -> Counters:
        try:
            return self._from_kernel(self._kernel) if self._kernel else self._from_psutil()
        except (OSError, KeyError, ValueError):
            self._index = 0
            names = ", ".join(name for _, name in socket.if_nameindex()[:20])
            raise NotFoundError(f"This host has no interface {self._name!r:.60}: it has {names}.") from None

    def _from_kernel(self, kernel: Netlink) -> Counters:
        index = self._index = self._index or socket.if_nametoindex(self._name)
        now = self._clock.now()
        if self._outgoing and (queue := kernel.queue(index)):
            return Counters(
                now,
                queue.bytes,
                queue.packets,
                queue.dropped_packets,
                queue.backlog_bytes,
                queue.backlog_packets,
                identity=(index, queue.name),
            )
        link = kernel.link(index)
        if self._outgoing:
            return Counters(now, link.tx_bytes, link.tx_packets, link.tx_dropped, identity=index)
        # rx_dropped would count packets of unknown protocols, which says nothing about load.
        return Counters(now, link.rx_bytes, link.rx_packets, link.rx_missed, identity=index)

    def _from_psutil(self) -> Counters:
        import psutil

        now, link = self._clock.now(), psutil.net_io_counters(pernic=True, nowrap=False)[self._name]
        if self._outgoing:
            return Counters(now, link.bytes_sent, link.packets_sent, link.dropout)
        return Counters(now, link.bytes_recv, link.packets_recv)
