"""A lock that the threads and processes of one host queue for."""

import fcntl
import os
from concurrent.futures import Future
from pathlib import Path

from burstgate.store import waits


class Turnstile:
    """Lets one holder through at a time. The kernel releases it when the holder dies."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._failure = (
            f"Another writer has held the lock {path.name!r} for too long: retry shortly. "
            "If it lasts, look for a stopped Burstgate process on the server."
        )
        self._threads = waits.Line(1, self._failure)
        self._descriptor = -1
        self._queued: Future[int] | None = None

    def __enter__(self) -> None:
        self._threads.__enter__()
        try:
            self._descriptor = self._lock_in_time()
        except BaseException:
            self._threads.__exit__()
            raise

    def __exit__(self, *_failure: object) -> None:
        os.close(self._descriptor)
        self._threads.__exit__()

    def _lock_in_time(self) -> int:
        """The kernel's wait has no timeout and polling is unfair, so one helper thread waits there."""
        if self._queued is not None and not self._queued.done():
            waits.result_of(self._queued, self._failure)  # It was given up, and lets go by itself.
        try:
            return hold(self._path, os.O_RDWR | os.O_CREAT, fcntl.LOCK_NB)
        except BlockingIOError:
            self._queued = waits.in_background(lambda: hold(self._path, os.O_RDWR | os.O_CREAT))
        return waits.result_of(self._queued, self._failure, discard=os.close)


def hold(path: Path, open_flags: int, lock_flags: int = 0) -> int:
    """Lock a file or a folder until the descriptor is closed."""
    descriptor = os.open(path, open_flags, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | lock_flags)
    except BaseException:
        os.close(descriptor)
        raise
    return descriptor
