"""The child processes that read, fit and analyse traces, so that this work holds up no request."""

import asyncio
import resource
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import TypeVar

from anyio import to_thread

from burstgate.catalog.work import FromStorage
from burstgate.errors import LimitExceededError, QueueFullError, UnavailableError, WorkerLostError
from burstgate.processes.child_process import ChildProcess
from burstgate.store.files import FileStore

Value = TypeVar("Value")

MOST_WAITING = 256
_CHECK_SECONDS = 0.25
_MOST_KEPT_BYTES = 2**29


class Pool:
    """Up to ``count`` children, started on first use. With 0, a thread of this process does the work."""

    def __init__(self, count: int, niceness: int, most_seconds: float) -> None:
        self._count, self._niceness, self._most_seconds = count, niceness, most_seconds
        self._threads = ThreadPoolExecutor(count or 1, "pool")
        self._children: dict[int, ChildProcess] = {}
        self._places = threading.BoundedSemaphore(count + MOST_WAITING)
        self._storage = cache(FileStore)
        self._closing = False

    async def run(self, work: Callable[..., Value], *arguments: object) -> Value:
        """Call a module's function in a child, once one is free."""
        if not self._places.acquire(blocking=False):
            raise QueueFullError(f"{MOST_WAITING} fits and readings are waiting already: retry shortly.")
        outcome = asyncio.wrap_future(call := self._threads.submit(self._call, work, arguments))
        try:
            if source := next((each for each in arguments if isinstance(each, FromStorage)), None):
                # Else a storage that is frozen would have each in the queue wait its turn to find that out.
                while not (await asyncio.wait([outcome], timeout=_CHECK_SECONDS))[0] and not call.running():
                    await to_thread.run_sync(self._check_storage, source)
            return await outcome
        finally:
            outcome.cancel()
            self._places.release()

    def close(self) -> None:
        """End the children, busy or not."""
        self._closing = True
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            child.close()

    def _check_storage(self, source: FromStorage) -> None:
        self._storage(source.storage).open(source.stored.file).close()

    def _call(self, work: Callable[..., Value], arguments: tuple[object, ...]) -> Value:
        if not self._count:
            return work(*arguments)
        deadline = time.monotonic() + self._most_seconds

        def watch(_progress: float) -> None:
            if self._closing:
                raise UnavailableError("The server is stopping: retry shortly.")
            if time.monotonic() > deadline:
                raise LimitExceededError(
                    f"The work took longer than the limit of {self._most_seconds:g} s: "
                    "use a wider bin or a shorter trace, or raise BURSTGATE_FIT_TIMEOUT.",
                    limit=self._most_seconds,
                )

        child = self._children.setdefault(threading.get_ident(), ChildProcess(self._niceness))
        try:
            return child.call(work, *arguments, watch=watch)
        finally:
            # Allocators keep what a large file needed, and only a new process gives it back for certain.
            with suppress(WorkerLostError):
                if child.is_running and child.call(_peak_bytes) > _MOST_KEPT_BYTES:
                    child.close()


def _peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
