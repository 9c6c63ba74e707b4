"""The pcapng format, as in Tuexen and others, "PCAP Now Generic (pcapng) Capture File Format"."""

import struct
from collections.abc import Iterator

import numpy as np

from burstgate.errors import InvalidRequestError, UnreadableTraceError
from burstgate.numeric.arrays import Floats, Ints
from burstgate.numeric.compiled import compiled
from burstgate.schemas.reading import ReadAs
from burstgate.traffic.readers.bins.packets import Packets, bin_packets
from burstgate.traffic.readers.intake import Intake, counted, listed
from burstgate.traffic.readers.parse.captures.feed import Feed, Stretch
from burstgate.traffic.readers.parse.captures.interface import Interface
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.recognise.source import Source

MAGIC = b"\n\r\r\n"
_BYTE_ORDERS = {b"\x1a\x2b\x3c\x4d": ">", b"\x4d\x3c\x2b\x1a": "<"}
_MOST_DESCRIPTIONS = 2**16
_LONGEST_DESCRIPTION = 2**20
_SHORTEST_PACKET_BLOCK = 16


def read(source: Source, intake: Intake) -> Reading:
    """Wire bytes and packets per bin, of one interface or of all together."""
    passes: list[_Pass] = []

    def packets() -> Iterator[Packets]:
        passes.append(_Pass(source, intake))
        return passes[-1].packets()

    wanted = intake.options.interface
    trace, count = bin_packets(
        packets, intake, f"Interface {wanted!r} of the capture" if wanted else "The capture"
    )
    labels = [interface.label for interface in passes[-1].heard]
    if len({interface.number for interface in passes[-1].heard}) > 1 and wanted is None:
        intake.warn(
            "several_interfaces",
            f"The packets of the interfaces {listed(labels)} are added together: set interface to read one.",
        )
    read_as = ReadAs(format="pcapng", layout="packets", rows=count, interfaces=list(dict.fromkeys(labels)))
    return Reading(trace, read_as)


class _Pass:
    """One walk through the file."""

    def __init__(self, source: Source, intake: Intake) -> None:
        self.intake, self.feed = intake, Feed(source, intake)
        self.order = "<"
        self.section: list[Interface] = []
        self.known: dict[Interface, None] = {}
        self.heard: dict[Interface, None] = {}
        self.descriptions = self.untimed = 0
        self.latest: int | None = None

    def packets(self) -> Iterator[Packets]:
        from burstgate.traffic.readers.parse.captures import walks

        for data in self.feed:
            room = len(data) // _SHORTEST_PACKET_BLOCK
            numbers, ticks, sizes = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
            while True:
                self.feed.at, count, stop = compiled(walks.walk_pcapng)(
                    np.frombuffer(data, np.uint8), self.feed.at, self.order == ">", numbers, ticks, sizes
                )
                if stop == walks.DAMAGED or (count and sizes[:count].max() > walks.LONGEST_RECORD):
                    raise self.feed.damaged("a block has an impossible length")
                if count:
                    yield self._timed(numbers[:count], ticks[:count], sizes[:count].copy())
                if stop == walks.NEEDS_DATA or not self._describe(data):
                    break
        wanted = self.intake.options.interface
        if wanted and not any(interface.is_called(wanted) for interface in self.known):
            names = listed(f"{interface.number} {interface.name}".strip() for interface in self.known)
            raise InvalidRequestError(f"The capture has no interface {wanted!r}: give one of {names}.")

    def _describe(self, data: Stretch) -> bool:
        """Take in the section or interface block that comes next. False if it is not all here yet."""
        at = self.feed.at
        opens_section = data[at : at + 4] == MAGIC
        order = _BYTE_ORDERS.get(data[at + 8 : at + 12]) if opens_section else self.order
        length = struct.unpack_from(f"{order}I", data, at + 4)[0] if order else 0
        if not order or length % 4 or not 20 <= length <= _LONGEST_DESCRIPTION:
            raise self.feed.damaged("a section or an interface has an impossible header")
        block = data[at : at + length]
        if len(block) < length:
            return False
        self.descriptions += 1
        if block[-4:] != block[4:8] or self.descriptions > _MOST_DESCRIPTIONS:
            raise self.feed.damaged("a block's two lengths differ, or there are too many interfaces")
        if opens_section:
            self.order, self.section = order, []
        else:
            try:
                self.section.append(Interface.parse(block, order, len(self.section)))
            except ValueError as error:
                raise self.feed.damaged(str(error)) from error
            self.known[self.section[-1]] = None
        self.feed.at += length
        return True

    def _timed(self, numbers: Ints, ticks: Ints, sizes: Floats) -> Packets:
        """The packets of the chosen interfaces. Those with a number below 0 have no time and belong to 0."""
        untimed, numbers = numbers < 0, np.maximum(numbers, 0)
        if numbers.max() >= len(self.section):
            raise self.feed.damaged("a packet before this point names an interface that is not described")
        times, chosen = np.zeros(len(ticks), np.int64), np.zeros(len(ticks), bool)
        present = np.flatnonzero(np.bincount(numbers))
        for number in present:
            interface = self.section[number]
            if interface.is_called(self.intake.options.interface):
                own = numbers == number if len(present) > 1 else slice(None)
                times[own], chosen[own] = interface.nanoseconds(ticks[own]), True
                self.heard[interface] = None
        if not chosen.all():
            times, sizes, untimed = times[chosen], sizes[chosen], untimed[chosen]
        if untimed.any():
            times = self._borrow_times(times, untimed)
        self.latest = int(times[-1]) if len(times) else self.latest
        return Packets(times, sizes)

    def _borrow_times(self, times: Ints, untimed: np.typing.NDArray[np.bool_]) -> Ints:
        if self.latest is None and untimed.all():
            raise UnreadableTraceError(
                "The capture's packets have no time stamps (simple packet blocks): record it with times."
            )
        self.untimed += int(untimed.sum())
        self.intake.warn(
            "untimed_packets",
            f"{counted(self.untimed, 'packet')} without a time stamp took the time of the packet before.",
        )
        before = np.maximum.accumulate(np.where(untimed, -1, np.arange(len(times))))
        return np.where(before < 0, times[~untimed][0] if self.latest is None else self.latest, times[before])
