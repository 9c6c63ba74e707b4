"""Room on the local disk for uploads and unfinished results."""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from burstgate.store.files import needing_room
from burstgate.store.locks import Turnstile, hold


class Scratch:
    """A folder that this process holds a lock on. Those that dead processes left are removed on opening."""

    def __init__(self, root: Path) -> None:
        root.mkdir(parents=True, exist_ok=True)
        with Turnstile(root / ".lock"):
            for other in root.glob("process-*"):
                with suppress(BlockingIOError, FileNotFoundError):
                    os.close(_hold(other))
                    shutil.rmtree(other, ignore_errors=True)
            self._own = Path(tempfile.mkdtemp(prefix="process-", dir=root))
            self._held = _hold(self._own)

    @contextmanager
    def folder(self) -> Iterator[Path]:
        """An empty folder that is gone when the block ends."""
        with needing_room(), tempfile.TemporaryDirectory(dir=self._own, ignore_cleanup_errors=True) as name:
            yield Path(name)

    def close(self) -> None:
        """Remove the folder."""
        shutil.rmtree(self._own, ignore_errors=True)
        os.close(self._held)


def _hold(folder: Path) -> int:
    return hold(folder, os.O_RDONLY, fcntl.LOCK_NB)
