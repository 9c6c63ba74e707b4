"""A signal between the processes of one host that something was written."""

import mmap
import os
import time
import zlib
from dataclasses import dataclass
from pathlib import Path

TRUSTED_SECONDS = 1.0
"""How long something may be answered from memory after another host has changed it."""

_SLOTS = 4096
_WIDTH = 8


@dataclass(slots=True, kw_only=True)
class CachedRead:
    """Something read from the database. Take the stamp and the time first, so it can only look older."""

    stamp: bytes
    asked_at: float
    renewing: bool = False

    def holds(self, stamp: bytes) -> bool:
        """Whether it is under a second old, and no process of this host has written since."""
        return stamp == self.stamp and time.monotonic() - self.asked_at < TRUSTED_SECONDS


class Stamps:
    """Shared memory with a stamp per name, which changes whenever a process touches that name.

    Names may share a stamp, so a change means "look again", no more.
    """

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a+b") as file:
            # Real bytes, not a hole: filling a hole on a full disk would kill the process.
            file.write(bytes(max(0, _SLOTS * _WIDTH - file.tell())))
            file.flush()
            self._memory = mmap.mmap(file.fileno(), _SLOTS * _WIDTH)

    def read(self, name: str) -> bytes:
        """The name's present stamp."""
        return self._memory[_slot(name)]

    def touch(self, name: str) -> None:
        """Give the name a new stamp."""
        self._memory[_slot(name)] = os.urandom(_WIDTH)


def _slot(name: str) -> slice:
    start = zlib.crc32(name.encode()) % _SLOTS * _WIDTH
    return slice(start, start + _WIDTH)
