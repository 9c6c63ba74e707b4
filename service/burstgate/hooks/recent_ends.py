"""The sessions that have just ended, so that a renewal which their end overtook does not bring them back."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable

_KEPT_SECONDS = 30


class RecentEnds:
    """Known to one process only. A session that another process brings back is left to expire."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._ended_at: OrderedDict[tuple[str, str], float] = OrderedDict()

    def add(self, link: str, prefix: str) -> None:
        with self._lock:
            self._forget_old()
            self._ended_at[link, prefix] = self._clock()
            self._ended_at.move_to_end((link, prefix))

    def holds(self, link: str, prefix: str) -> bool:
        with self._lock:
            self._forget_old()
            return (link, prefix) in self._ended_at

    def _forget_old(self) -> None:
        oldest = self._clock() - _KEPT_SECONDS
        while self._ended_at and next(iter(self._ended_at.values())) < oldest:
            self._ended_at.popitem(last=False)
