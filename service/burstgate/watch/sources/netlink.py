"""Asks the Linux kernel for the counters of an interface and of its queue. It needs no rights.

Two fixed messages are all that it takes: a general netlink library needs over 4 % of a core to poll at 10 ms.
"""

import os
import socket
import struct
from typing import NamedTuple

_HEADER = struct.Struct("IHHII")
_ATTRIBUTE = struct.Struct("HH")
_ERROR, _GET_QDISC, _GET_STATS = 2, 38, 94
_REQUEST, _ACK, _ECHO = 1, 4, 8
_ROOT = 0xFFFFFFFF
_TCA_KIND, _TCA_STATS, _IFLA_STATS_LINK_64 = 1, 3, 1
_QUEUE_STATS = struct.Struct("QII12xII")
_LINK_STATS = struct.Struct("4Q24xQ56xQ")


class LinkStats(NamedTuple):
    rx_packets: int
    tx_packets: int
    rx_bytes: int
    tx_bytes: int
    tx_dropped: int
    rx_missed: int


class QueueStats(NamedTuple):
    name: bytes
    """The queue's handle and kind."""
    bytes: int
    packets: int
    dropped_packets: int
    backlog_packets: int
    backlog_bytes: int


class Netlink:
    """A socket to the kernel, in this process's network namespace. Failures raise ``OSError``."""

    def __init__(self) -> None:
        self._socket = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE)

    def link(self, index: int) -> LinkStats:
        request = struct.pack("4xII", index, 1 << (_IFLA_STATS_LINK_64 - 1))
        reply = self._ask(_GET_STATS, request)
        return LinkStats(*_LINK_STATS.unpack_from(_attributes(reply, len(request))[_IFLA_STATS_LINK_64]))

    def queue(self, index: int) -> QueueStats | None:
        """The interface's root queueing discipline, whose counters include its children's; or None."""
        request = struct.pack("4xiIII", index, 0, _ROOT, 0)
        reply = self._ask(_GET_QDISC, request)
        found = _attributes(reply, len(request))
        if _TCA_STATS not in found or found[_TCA_KIND] == b"noqueue\0":
            return None
        return QueueStats(reply[8:12] + found[_TCA_KIND], *_QUEUE_STATS.unpack_from(found[_TCA_STATS]))

    def close(self) -> None:
        self._socket.close()

    def _ask(self, kind: int, request: bytes) -> bytes:
        header = _HEADER.pack(_HEADER.size + len(request), kind, _REQUEST | _ACK | _ECHO, 0, 0)
        self._socket.send(header + request)
        reply = b""
        while _HEADER.unpack_from(message := self._socket.recv(2**15))[1] != _ERROR:
            reply = message[_HEADER.size :]
        if code := -struct.unpack_from("i", message, _HEADER.size)[0]:
            raise OSError(code, os.strerror(code))
        return reply


def _attributes(message: bytes, offset: int) -> dict[int, bytes]:
    found = {}
    while offset < len(message):
        length, kind = _ATTRIBUTE.unpack_from(message, offset)
        found[kind] = message[offset + _ATTRIBUTE.size : offset + length]
        offset += (length + 3) & ~3
    return found
