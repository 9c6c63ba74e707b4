"""An interface of a pcapng capture: its name, and how its clock's ticks become time."""

import struct
from dataclasses import dataclass

import numpy as np

from burstgate.numeric.arrays import Ints
from burstgate.traffic.readers.times import LATEST_SECOND, NANOSECONDS

_NAME, _RESOLUTION, _OFFSET = 2, 9, 14
_FIRST_OPTION = 16


def options_in(block: bytes, at: int, order: str) -> dict[int, bytes]:
    """A block's options by their codes; a ValueError if they overrun it."""
    options, end = {}, len(block) - 4
    while at + 4 <= end:
        code, length = struct.unpack_from(f"{order}HH", block, at)
        if not code:
            break
        options[code] = block[at + 4 : at + 4 + length]
        at += 4 + length + -length % 4
    if at > end:
        raise ValueError("an interface's description has the wrong length")
    return options


@dataclass(frozen=True, slots=True)
class Interface:
    """``number`` counts from 0 within the interface's section."""

    number: int
    name: str
    ticks_per_second: int
    offset_seconds: int
    link: int

    @classmethod
    def parse(cls, block: bytes, order: str, number: int) -> "Interface":
        """Read an interface description block; a ValueError says what is wrong with it."""
        options = options_in(block, _FIRST_OPTION, order)
        resolution, offset = options.get(_RESOLUTION, b"\x06"), options.get(_OFFSET, bytes(8))
        if len(resolution) != 1 or len(offset) != 8:
            raise ValueError("an interface's description has the wrong length")
        ticks_per_second = (2 if resolution[0] & 0x80 else 10) ** (resolution[0] & 0x7F)
        if ticks_per_second >= 2**64:
            raise ValueError("an interface has an impossible time resolution")
        name = options.get(_NAME, b"")[:200].decode(errors="replace").replace("\0", "")
        return cls(
            number,
            name,
            ticks_per_second,
            struct.unpack(f"{order}q", offset)[0],
            struct.unpack_from(f"{order}H", block, 8)[0],
        )

    @property
    def label(self) -> str:
        return self.name or str(self.number)

    def is_called(self, wanted: str | None) -> bool:
        """Whether the option ``interface`` selects this one."""
        return wanted in (None, "all") or str(wanted).strip().casefold() in (
            self.name.casefold(),
            str(self.number),
        )

    def nanoseconds(self, ticks: Ints) -> Ints:
        """Times since 1970. One too far off to hold is kept at the edge, where it still shows as stray."""
        unsigned = ticks.view(np.uint64)
        whole = unsigned // np.uint64(self.ticks_per_second)
        rest = unsigned - whole * np.uint64(self.ticks_per_second)
        seconds = np.clip(whole + float(self.offset_seconds), -LATEST_SECOND, LATEST_SECOND)
        fraction = rest * (NANOSECONDS / self.ticks_per_second)
        return seconds.astype(np.int64) * NANOSECONDS + fraction.astype(np.int64)
