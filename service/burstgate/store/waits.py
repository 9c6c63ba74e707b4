"""Deadlines: no wait for the database or the file storage lasts longer than its caller would.

A call may spend four fifths of its deadline waiting, all its waits together. Its own work, such as a fit, is
not counted. A thread that serves no call gets the same time for each wait.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from burstgate.errors import UnavailableError
from burstgate.settings import Settings

Value = TypeVar("Value")

_WAITING_SHARE, _LEAST_SHARE, _HOLDING_SHARE = 0.8, 0.1, 0.6
_UNHURRIED_SECONDS = 750.0
_CROWD, _STUCK_SECONDS = 256, 1.0


@dataclass(slots=True)
class Call:
    """Someone who waits for an answer."""

    deadline_seconds: float
    is_gone: Callable[[], bool] = lambda: False
    lend_thread: Callable[[int], None] | None = None
    """Told 1 when a thread of a limited pool starts to queue, so that another may start, then -1."""
    waited_seconds: float = 0.0

    @property
    def seconds_left(self) -> float:
        """For the next wait. It is never 0: a call that got its lock at the last moment may still finish."""
        left = _WAITING_SHARE * self.deadline_seconds - self.waited_seconds
        return max(left, _LEAST_SHARE * self.deadline_seconds)

    @property
    def holding_seconds(self) -> float:
        """How long a transaction may stand still. Those who wait for its locks have longer."""
        return _HOLDING_SHARE * self.deadline_seconds


present_call: ContextVar[Call | None] = ContextVar("present_call", default=None)


def call() -> Call:
    """The call that this thread or task serves, or else a new one."""
    return present_call.get() or Call(_usual_deadline())


@cache
def _usual_deadline() -> float:
    return Settings().deadline


@contextmanager
def serving(served: Call) -> Iterator[None]:
    """Have the waits in this block count against a call."""
    token = present_call.set(served)
    try:
        yield
    finally:
        present_call.reset(token)


def unhurried() -> AbstractContextManager[None]:
    """For migrations and backups, where one statement may take minutes."""
    return serving(Call(_UNHURRIED_SECONDS))


@contextmanager
def waiting(queueing: bool = False) -> Iterator[float]:
    """Gives the seconds that a wait may take, and counts those that it took.

    Say ``queueing`` where any number of threads may end up, so that they do not use up their pool.
    """
    served, started = call(), time.monotonic()
    if lend := served.lend_thread if queueing else None:
        lend(1)
    try:
        yield served.seconds_left
    finally:
        served.waited_seconds += time.monotonic() - started
        if lend:
            lend(-1)


def refuse_if_stuck(waiters: int, moved_at: float, failure: str) -> None:
    """Turn away whoever would join a crowd that does not move. Each waiter costs a thread."""
    if waiters >= _CROWD and time.monotonic() - moved_at > _STUCK_SECONDS:
        raise UnavailableError(failure)


def new_signal() -> threading.Lock:
    """A lock that is held, which one thread waits for and another releases. It is quicker than an event."""
    (signal := threading.Lock()).acquire()
    return signal


class Line:
    """Lets so many threads in at a time, in the order of their coming. ``failure`` is told to the late."""

    def __init__(self, places: int, failure: str) -> None:
        self._free, self._failure = places, failure
        self._waiters: deque[threading.Lock] = deque()
        self._moved_at = 0.0
        self._mutex = threading.Lock()

    def __enter__(self) -> None:
        with self._mutex:
            if self._free:
                self._free, self._moved_at = self._free - 1, time.monotonic()
                return
            refuse_if_stuck(len(self._waiters), self._moved_at, self._failure)
            self._waiters.append(turn := new_signal())
        with waiting(queueing=True) as seconds:
            turn.acquire(timeout=seconds)
        with self._mutex:
            if turn in self._waiters:
                self._waiters.remove(turn)
                raise UnavailableError(self._failure)

    def __exit__(self, *_failure: object) -> None:
        with self._mutex:
            self._moved_at = time.monotonic()
            if self._waiters:
                self._waiters.popleft().release()
            else:
                self._free += 1


def in_background(work: Callable[[], Value]) -> Future[Value]:
    """Start something that cannot be told to give up, on a thread that nobody has to wait for."""
    future: Future[Value] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="background", daemon=True).start()
    return future


def result_of(future: Future[Value], failure: str, discard: Callable[[Value], object] | None = None) -> Value:
    """Wait for something in the background. ``discard`` is given a result that comes too late."""
    with waiting(queueing=True) as seconds:
        if wait([future], seconds).done:
            return future.result()
    if discard is not None:
        future.add_done_callback(lambda late: late.exception() or discard(late.result()))
    raise UnavailableError(failure)
