"""The pcapng format, as in Tuexen and others, "PCAP Now Generic (pcapng) Capture File Format"."""

import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from burstgate.errors import InvalidRequestError, UnreadableTraceError
from burstgate.numeric.arrays import Floats, Ints
from burstgate.numeric.compiled import compiled
from burstgate.schemas.reading import ReadAs
from burstgate.traffic.readers.bins.packets import Packets, bin_packets
from burstgate.traffic.readers.intake import Intake, counted, listed
from burstgate.traffic.readers.parse.captures.feed import Feed, Stretch
from burstgate.traffic.readers.parse.captures.interface import Interface, options_in
from burstgate.traffic.readers.parse.captures.places import COOKED_V2, Bytes, Places
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.recognise.source import Source

MAGIC = b"\n\r\r\n"
_BYTE_ORDERS = {b"\x1a\x2b\x3c\x4d": ">", b"\x4d\x3c\x2b\x1a": "<"}
_MOST_DESCRIPTIONS = 2**16
_LONGEST_DESCRIPTION = 2**20
_SHORTEST_PACKET_BLOCK = 16
_MAJOR_VERSION, _STATISTICS = 1, 5
# The options of a statistics block that count packets lost by the interface and by the system.
_DROPS, _FIRST_STATISTIC = (5, 7), 20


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
    passes[-1].places.warn()
    if dropped := max(sum(passes[-1].reported.values()), int(passes[-1].dropped[0])):
        share = dropped / (dropped + count)
        intake.warn(
            "dropped_packets",
            f"The capture reports {counted(dropped, 'dropped packet')}, {share:.2%} of all. They are "
            "missing from the trace, most likely from its bursts: capture again with a larger buffer.",
            "unreliable" if share > 0.05 else None,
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
        self.names: Counter[str] = Counter()
        self.heard: dict[Interface, None] = {}
        self.descriptions = self.untimed = 0
        self.latest: int | None = None
        self.places = Places(intake)
        self.sections = 0
        self.reported: dict[tuple[int, int], int] = {}
        """Packets dropped, by section and interface. Each report is a total so far."""
        self.dropped = np.zeros(1)
        """The same, as the packets' own blocks tell it."""

    def packets(self) -> Iterator[Packets]:
        from burstgate.traffic.readers.parse.captures import walks

        for data in self.feed:
            room = len(data) // _SHORTEST_PACKET_BLOCK
            numbers, ticks, sizes = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
            content, starts = np.frombuffer(data, np.uint8), np.empty(room, np.int64)
            while True:
                self.feed.at, count, stop = compiled(walks.walk_pcapng)(
                    content, self.feed.at, self.order == ">", numbers, ticks, sizes, starts, self.dropped
                )
                if stop == walks.DAMAGED or (count and sizes[:count].max() > walks.LONGEST_RECORD):
                    raise self.feed.damaged("a block has an impossible length")
                if count:
                    yield from self._timed(
                        numbers[:count], ticks[:count], sizes[:count].copy(), content, starts[:count]
                    )
                if stop == walks.NEEDS_DATA or not self._describe(data):
                    break
        wanted = self.intake.options.interface
        if wanted and self.places.indexes and not any(each.is_called(wanted) for each in self.known):
            self.places.refuse_unknown(wanted)
        elif wanted and not any(interface.is_called(wanted) for interface in self.known):
            names = listed(f"{interface.number} {interface.name}".strip() for interface in self.known)
            raise InvalidRequestError(f"The capture has no interface {wanted!r}: give one of {names}.")

    def _describe(self, data: Stretch) -> bool:
        """Take in the next block, which is no packet. False if it is not all here yet."""
        at = self.feed.at
        opens_section = data[at : at + 4] == MAGIC
        order = _BYTE_ORDERS.get(data[at + 8 : at + 12]) if opens_section else self.order
        length = struct.unpack_from(f"{order}I", data, at + 4)[0] if order else 0
        if not order or length % 4 or not 20 <= length <= _LONGEST_DESCRIPTION:
            raise self.feed.damaged("a section or an interface has an impossible header")
        block = data[at : at + length]
        if len(block) < length:
            return False
        is_statistics = struct.unpack_from(f"{order}I", block)[0] == _STATISTICS
        self.descriptions += not is_statistics
        if block[-4:] != block[4:8] or self.descriptions > _MOST_DESCRIPTIONS:
            raise self.feed.damaged("a block's two lengths differ, or there are too many interfaces")
        if opens_section:
            if (major := struct.unpack_from(f"{order}H", block, 12)[0]) != _MAJOR_VERSION:
                raise UnreadableTraceError(
                    f"The capture has version {major} of pcapng, which is not known: convert it with editcap."
                )
            self.order, self.section, self.sections = order, [], self.sections + 1
        elif is_statistics:
            self._note_drops(block)
        else:
            try:
                self.section.append(Interface.parse(block, order, len(self.section)))
            except ValueError as error:
                raise self.feed.damaged(str(error)) from error
            self.names[self.section[-1].name] += self.section[-1] not in self.known
            self.known[self.section[-1]] = None
        self.feed.at += length
        return True

    def _note_drops(self, block: bytes) -> None:
        (number,) = struct.unpack_from(f"{self.order}I", block, 8)
        if number < len(self.section) and self.section[number] in self.heard:
            with suppress(ValueError, struct.error):
                options = options_in(block, _FIRST_STATISTIC, self.order)
                counts = (
                    struct.unpack(f"{self.order}Q", options[code])[0] for code in _DROPS if code in options
                )
                # All bits set stands for a count that is not known.
                self.reported[self.sections, number] = sum(count for count in counts if count < 2**63)

    def _timed(
        self, numbers: Ints, ticks: Ints, sizes: Floats, data: Bytes, starts: Ints
    ) -> Iterator[Packets]:
        """The packets of each chosen interface. Those with a number below 0 have no time and belong to 0."""
        untimed, numbers, wanted = numbers < 0, np.maximum(numbers, 0), self.intake.options.interface
        if numbers.max() >= len(self.section):
            raise self.feed.damaged("a packet before this point names an interface that is not described")
        present = np.flatnonzero(np.bincount(numbers))
        for number in present:
            interface = self.section[number]
            index = None if interface.is_called(wanted) else wanted
            if index and interface.link != COOKED_V2:
                continue
            own = numbers == number if len(present) > 1 else slice(None)
            times = interface.nanoseconds(ticks[own])
            if untimed[own].any():
                times = self._borrow_times(times, untimed[own])
            self.heard[interface], self.latest = None, int(times[-1])
            place = str(number) if self.names[interface.name] > 1 else interface.label
            chosen = self.places.chosen(interface.link, place, data, starts[own], self.order, times, index)
            yield Packets(times[chosen], sizes[own][chosen], clock=interface)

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
