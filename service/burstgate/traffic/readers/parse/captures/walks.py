"""The loops over a capture's records, which numba compiles. Each record's place depends on the one before.

A walk takes whole records, and returns where it stopped, how many packets it wrote, and why it stopped.
``starts`` gets the place of each packet's own bytes.
"""

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from burstgate.numeric.arrays import Floats, Ints

Bytes = NDArray[np.uint8]

NEEDS_DATA, DAMAGED, DESCRIPTION = 0, 1, 2
SECTION_BLOCK, INTERFACE_BLOCK, STATISTICS_BLOCK = 0x0A0D0D0A, 1, 5
OLD_PACKET_BLOCK, SIMPLE_PACKET_BLOCK, PACKET_BLOCK = 2, 3, 6
LONGEST_RECORD = 2**24
UNTIMED = -1
DROP_COUNT = 4


@register_jitable  # type: ignore[untyped-decorator]
def _word(data: Bytes, at: int, big_endian: bool) -> int:
    a, b, c, d = int(data[at]), int(data[at + 1]), int(data[at + 2]), int(data[at + 3])
    return np.int64(a << 24 | b << 16 | c << 8 | d if big_endian else d << 24 | c << 16 | b << 8 | a)  # type: ignore[return-value]


@register_jitable  # type: ignore[untyped-decorator]
def _dropped_before(data: Bytes, at: int, end: int, big_endian: bool) -> float:
    """What a packet's options say was lost since the packet before."""
    while at + 12 <= end:
        word = _word(data, at, big_endian)
        code, length = (word >> 16, word & 0xFFFF) if big_endian else (word & 0xFFFF, word >> 16)
        if code == DROP_COUNT and length == 8:
            return float(_word(data, at + (8 if big_endian else 4), big_endian))
        at += 4 + (length + 3) // 4 * 4
    return 0.0


def walk_pcap(
    data: Bytes,
    big_endian: bool,
    header: int,
    tick: int,
    longest: int,
    times: Ints,
    sizes: Floats,
    starts: Ints,
) -> tuple[int, int, int]:
    """Records of ``header`` bytes and then at most ``longest``, with fractions of ``tick`` nanoseconds."""
    at = count = 0
    while at + header <= len(data):
        seconds, fraction = _word(data, at, big_endian), _word(data, at + 4, big_endian) * tick
        captured, wire = _word(data, at + 8, big_endian), _word(data, at + 12, big_endian)
        if captured > longest or wire > LONGEST_RECORD or fraction >= 2 * 10**9:
            return at, count, DAMAGED
        if at + header + captured > len(data):
            break
        # A recorder that crashes can leave a tail of zeros, which is no packet.
        if seconds or captured or wire:
            times[count] = seconds * 10**9 + fraction
            sizes[count], starts[count] = max(wire, captured), at + header
            count += 1
        at += header + captured
    return at, count, NEEDS_DATA


def walk_pcapng(
    data: Bytes,
    at: int,
    big_endian: bool,
    interfaces: Ints,
    ticks: Ints,
    sizes: Floats,
    starts: Ints,
    dropped: Floats,
) -> tuple[int, int, int]:
    """Packet blocks, up to the next on a section, an interface or its statistics. Others are passed over."""
    count = 0
    while at + 12 <= len(data):
        kind, length = _word(data, at, big_endian), _word(data, at + 4, big_endian)
        if kind in (SECTION_BLOCK, INTERFACE_BLOCK, STATISTICS_BLOCK):
            return at, count, DESCRIPTION
        if length < 12 or length % 4 or length > LONGEST_RECORD:
            return at, count, DAMAGED
        if at + length > len(data):
            break
        if _word(data, at + length - 4, big_endian) != length:
            return at, count, DAMAGED
        if kind in (PACKET_BLOCK, OLD_PACKET_BLOCK):
            if length < 32 or _word(data, at + 20, big_endian) > length - 32:
                return at, count, DAMAGED
            interface = _word(data, at + 8, big_endian)
            if kind == OLD_PACKET_BLOCK:
                interface = interface >> 16 if big_endian else interface & 0xFFFF
            interfaces[count] = interface
            ticks[count] = _word(data, at + 12, big_endian) << 32 | _word(data, at + 16, big_endian)
            sizes[count] = max(_word(data, at + 20, big_endian), _word(data, at + 24, big_endian))
            starts[count] = at + 28
            options = at + 28 + (_word(data, at + 20, big_endian) + 3) // 4 * 4
            dropped[0] += _dropped_before(data, options, at + length - 4, big_endian)
            count += 1
        elif kind == SIMPLE_PACKET_BLOCK and length >= 16:
            interfaces[count], ticks[count], sizes[count] = UNTIMED, 0, _word(data, at + 8, big_endian)
            starts[count] = at + 12
            count += 1
        at += length
    return at, count, NEEDS_DATA
