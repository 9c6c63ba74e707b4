"""Caches that share one budget of bytes for the whole process.

Past the budget, entries are dropped by Young's GreedyDual: each use gives an entry a credit, and the
credits run down as others are dropped. A value's worth grows with the square of the number of values that
had to be made for it, so a result outlasts its ingredients. Each entry's credit is its worth times a random
factor: with equal credits, work that goes round in a cycle would miss every time.
A cache that is itself dropped gives its bytes back, so an object can keep one for what derives from it.
"""

import math
import random
import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

DEFAULT_BUDGET = 512 * 2**20
ANCHOR = 2**16
"""The worth of a small value whose loss would also lose all that was derived from it."""

_ENTRY_BYTES = 300
_FREED_SHARE = 1 / 16
_MOST_EARNED, _MOST_LUCK, _UNPROVEN = 1024, 16, 0.25

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


@dataclass(slots=True)
class _Entry(Generic[Value]):
    value: Value
    size: int
    credit: float
    spent_at: float


class _Made(threading.local):
    count = 0
    limit = math.inf


class NotKeptError(Exception):
    """Within ``making_at_most``, more values were missing than may be made."""


class Cache(Generic[Key, Value]):
    """Values that can be made again, each counted as ``size(value)`` bytes. Threads may share it.

    A cache of values that soon pass takes only a ``share`` of the budget, and then drops its oldest.

    >>> squares = Cache(lambda value: 32)
    >>> squares.get(3, lambda: 9), squares.peek(3), squares.peek(4)
    (9, 9, None)
    """

    def __init__(
        self, size: Callable[[Value], int], key_size: Callable[[Key], int] = lambda _: 0, share: float = 1.0
    ) -> None:
        self._size, self._key_size, self._share = size, key_size, share
        self.entries: dict[Key, _Entry[Value]] = {}
        self.bytes = 0

    def peek(self, key: Key) -> Value | None:
        """The value, if it is kept."""
        entry = self.entries.get(key)
        if entry is None:
            return None
        entry.spent_at = _budget.clock + entry.credit
        return entry.value

    def get(self, key: Key, make: Callable[[], Value], worth: int = 1) -> Value:
        """The value, made if it is not kept. Two threads that miss together both make it."""
        value = self.peek(key)
        if value is None:
            if (before := _made.count) >= _made.limit:
                raise NotKeptError
            value = make()
            self.put(key, value, worth + min((_made.count - before) ** 2, _MOST_EARNED))
        return value

    def put(self, key: Key, value: Value, worth: int = 1) -> None:
        """Keep a value, for as long as the budget allows."""
        _made.count += 1
        credit = worth * min(_budget.random.paretovariate(1), _MOST_LUCK)
        size = self._size(value) + self._key_size(key) + _ENTRY_BYTES
        entry = _Entry(value, size, credit, _budget.clock + _UNPROVEN * credit)
        with _budget.lock:
            self.discard(key)
            if size <= (most := _budget.limit * self._share):
                while self._share < 1 and self.bytes + size > most:
                    self.discard(next(iter(self.entries)))
                self.entries[key] = entry
                self.bytes += size
                _budget.charge(self, size)

    def discard(self, key: Key) -> None:
        """Forget a value, if it is kept."""
        with _budget.lock:
            if (entry := self.entries.pop(key, None)) is not None:
                self.bytes -= entry.size


class _Budget:
    def __init__(self) -> None:
        self.limit, self.clock, self.lock = DEFAULT_BUDGET, 0.0, threading.RLock()
        self._caches: weakref.WeakSet[Cache[Any, Any]] = weakref.WeakSet()
        self._at_most = 0
        self.random = random.Random(0)

    def used(self) -> int:
        with self.lock:
            return sum(cache.bytes for cache in self._caches)

    def charge(self, cache: Cache[Any, Any], size: int) -> None:
        self._caches.add(cache)
        self._at_most += size
        self.enforce()

    def enforce(self) -> None:
        """Bytes that were given back are counted only here, when the budget seems to be spent."""
        if self._at_most <= self.limit:
            return
        self._at_most, wanted = self.used(), self.limit * (1 - _FREED_SHARE)
        if self._at_most <= wanted:
            return
        held = [(cache, key, entry) for cache in self._caches for key, entry in cache.entries.items()]
        for cache, key, entry in sorted(held, key=lambda item: item[2].spent_at):
            self.clock = max(self.clock, entry.spent_at)
            cache.discard(key)
            self._at_most -= entry.size
            if self._at_most <= wanted:
                break


_budget, _made = _Budget(), _Made()


def set_budget(size: int) -> None:
    """Let all caches together hold so many bytes."""
    with _budget.lock:
        _budget.limit = size
        _budget.enforce()


@contextmanager
def making_at_most(count: int) -> Iterator[None]:
    """For whoever holds a lock: raise ``NotKeptError`` rather than make more values. Those made are kept."""
    before, _made.limit = _made.limit, _made.count + count
    try:
        yield
    finally:
        _made.limit = before


def used_bytes() -> int:
    """What all caches hold now."""
    return _budget.used()
