"""The pcap format, as in Harris and Richardson, "PCAP Capture File Format"."""

from collections.abc import Iterator

import numpy as np

from burstgate.errors import InvalidRequestError, UnreadableTraceError
from burstgate.numeric.compiled import compiled
from burstgate.schemas.reading import ReadAs
from burstgate.traffic.readers.bins.packets import Packets, bin_packets
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.captures.feed import Feed
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.recognise.source import Source

# By magic number: nanoseconds in a tick, and the bytes of a record's header. The last is Kuznetzov's variant.
_VARIANTS = {0xA1B2C3D4: (1000, 16), 0xA1B23C4D: (1, 16), 0xA1B2CD34: (1000, 24)}
MAGICS = tuple(magic.to_bytes(4, order) for magic in _VARIANTS for order in ("big", "little"))
_FILE_HEADER = 24
# Some writers state a snapshot length that they do not keep to.
_USUAL_SNAPSHOT = 2**18


def read(source: Source, intake: Intake) -> Reading:
    """Wire bytes and packets per bin, for any link type."""
    if len(source.head) < _FILE_HEADER:
        raise UnreadableTraceError(
            "The capture is cut off in its header and holds no packets: send all of it."
        )
    if intake.options.interface not in (None, "0"):
        raise InvalidRequestError("A pcap file has one interface, number 0: leave interface out.")
    trace, count = bin_packets(lambda: _packets(source, intake), intake, "The capture")
    return Reading(trace, ReadAs(format="pcap", layout="packets", rows=count))


def _packets(source: Source, intake: Intake) -> Iterator[Packets]:
    from burstgate.traffic.readers.parse.captures import walks

    big_endian = source.head[0] == 0xA1
    magic, snapshot = (
        int.from_bytes(source.head[at : at + 4], "big" if big_endian else "little") for at in (0, 16)
    )
    tick, header = _VARIANTS[magic]
    longest = min(max(snapshot, _USUAL_SNAPSHOT), walks.LONGEST_RECORD)
    feed = Feed(source, intake, skip=_FILE_HEADER)
    for data in feed:
        times, sizes = np.empty(len(data) // header, np.int64), np.empty(len(data) // header)
        used, count, stop = compiled(walks.walk_pcap)(
            np.frombuffer(data, np.uint8)[feed.at :], big_endian, header, tick, longest, times, sizes
        )
        feed.at += used
        if stop == walks.DAMAGED:
            raise feed.damaged("a packet has an impossible length or time")
        yield Packets(times[:count], sizes[:count])
