"""A capture's bytes for a walk that takes whole records and leaves the rest for the next round."""

import mmap
from collections.abc import Iterator

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.recognise.compression import CutOffError
from burstgate.traffic.readers.recognise.source import Source

Stretch = bytes | mmap.mmap
_WINDOW_BYTES = 2**22


class Feed:
    """Iterates over stretches of a capture. The reader sets ``at`` to the first byte that it has not used."""

    def __init__(self, source: Source, intake: Intake, skip: int = 0) -> None:
        self._source, self._intake = source, intake
        self._passed = 0
        self.at = skip

    def __iter__(self) -> Iterator[Stretch]:
        length, cut_off = 0, False
        try:
            for data in self._unpacked() if self._source.packing else self._mapped():
                length = len(data)
                yield data
        except CutOffError:
            cut_off = True
        if cut_off or self.at < length:
            self._intake.warn(
                "truncated_capture",
                f"The capture is cut off after {self._passed + length} bytes, in its last packet. "
                "That packet is left out; all before it are read.",
            )

    def damaged(self, fault: str) -> UnreadableTraceError:
        """The error for the record at ``at``."""
        return UnreadableTraceError(
            f"The capture is damaged at byte {self._passed + self.at}: {fault}. "
            "Repair it with pcapfix, or cut it before that point."
        )

    def _mapped(self) -> Iterator[Stretch]:
        """Windows onto the file, so that the packets' contents, which nothing reads, are never copied."""
        end, size = 0, self._source.path.stat().st_size
        with self._source.path.open("rb") as file:
            while end < size:
                end = min(end + _WINDOW_BYTES, size)
                self._pass(self.at - self.at % mmap.ALLOCATIONGRANULARITY)
                yield mmap.mmap(
                    file.fileno(), end - self._passed, access=mmap.ACCESS_READ, offset=self._passed
                )

    def _unpacked(self) -> Iterator[Stretch]:
        data = b""
        for piece in self._source.pieces():
            used = min(self.at, len(data))
            data = data[used:] + piece
            self._pass(used)
            yield data

    def _pass(self, count: int) -> None:
        self._passed += count
        self.at -= count
