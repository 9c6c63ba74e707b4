"""The pcap format, as in Harris and Richardson, "PCAP Capture File Format"."""

import struct
from collections.abc import Iterator

import numpy as np

from burstgate.errors import InvalidRequestError, UnreadableTraceError
from burstgate.numeric.compiled import compiled
from burstgate.schemas.reading import ReadAs
from burstgate.traffic.readers.bins.packets import Packets, bin_packets
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.captures.feed import Feed
from burstgate.traffic.readers.parse.captures.places import COOKED_V2, Places
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.recognise.source import Source

# By magic number: nanoseconds in a tick, and the bytes of a record's header. The last is Kuznetzov's variant.
_VARIANTS = {0xA1B2C3D4: (1000, 16), 0xA1B23C4D: (1, 16), 0xA1B2CD34: (1000, 24)}
MAGICS = tuple(magic.to_bytes(4, order) for magic in _VARIANTS for order in ("big", "little"))
_FILE_HEADER, _MAJOR_VERSION = 24, 2
# Some writers state a snapshot length that they do not keep to.
_USUAL_SNAPSHOT = 2**18


def read(source: Source, intake: Intake) -> Reading:
    """Wire bytes and packets per bin, for any link type."""
    if len(source.head) < _FILE_HEADER:
        raise UnreadableTraceError(
            "The capture is cut off in its header and holds no packets: send all of it."
        )
    order = ">" if source.head[0] == 0xA1 else "<"
    magic, major, snapshot, link = struct.unpack_from(f"{order}IH10xII", source.head)
    if major > _MAJOR_VERSION:
        raise UnreadableTraceError(
            f"The capture has version {major} of pcap, which is not known: convert it with editcap."
        )
    link &= 0xFFFF
    wanted = None if intake.options.interface in (None, "all", "0") else intake.options.interface
    if wanted and link != COOKED_V2:
        raise InvalidRequestError("A pcap file has one interface, number 0: leave interface out.")
    places = Places(intake)

    def packets() -> Iterator[Packets]:
        from burstgate.traffic.readers.parse.captures import walks

        nonlocal places
        places, feed = Places(intake), Feed(source, intake, skip=_FILE_HEADER)
        tick, header = _VARIANTS[magic]
        longest = min(max(snapshot, _USUAL_SNAPSHOT), walks.LONGEST_RECORD)
        for stretch in feed:
            data, room = np.frombuffer(stretch, np.uint8)[feed.at :], len(stretch) // header
            times, sizes, starts = np.empty(room, np.int64), np.empty(room), np.empty(room, np.int64)
            used, count, stop = compiled(walks.walk_pcap)(
                data, order == ">", header, tick, longest, times, sizes, starts
            )
            feed.at += used
            if stop == walks.DAMAGED:
                raise feed.damaged("a packet has an impossible length or time")
            own = places.chosen(link, "0", data, starts[:count], order, times[:count], wanted)
            yield Packets(times[:count][own], sizes[:count][own])
        if wanted:
            places.refuse_unknown(wanted)

    trace, count = bin_packets(packets, intake, "The capture")
    places.warn()
    labels = [wanted] if wanted else [str(index) for index in sorted(places.indexes)]
    return Reading(trace, ReadAs(format="pcap", layout="packets", rows=count, interfaces=labels or None))
