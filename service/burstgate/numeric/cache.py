"""Caches that share one budget of bytes for the whole process.

Past the budget, entries are dropped at random, those that nobody has asked for lately much more
readily. Dropping the least recently used would miss every time on work that goes round in a cycle.
A cache that is itself dropped gives its bytes back, so an object can keep one for what derives from it.
"""

import random
import threading
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

DEFAULT_BUDGET = 512 * 2**20

_ENTRY_BYTES = 300
_FREED_SHARE = 1 / 16
_SWEEPS_REMEMBERED = 64
_ODDS_IF_IDLE = 32

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


@dataclass(slots=True)
class _Entry(Generic[Value]):
    value: Value
    size: int
    last_hit: int = -_SWEEPS_REMEMBERED


class Cache(Generic[Key, Value]):
    """Values that can be made again, each counted as ``size(value)`` bytes. Threads may share it.

    >>> squares = Cache(lambda value: 32)
    >>> squares.get(3, lambda: 9), squares.peek(3), squares.peek(4)
    (9, 9, None)
    """

    def __init__(self, size: Callable[[Value], int]) -> None:
        self._size = size
        self.entries: dict[Key, _Entry[Value]] = {}
        self.bytes = 0

    def peek(self, key: Key) -> Value | None:
        """The value, if it is kept."""
        entry = self.entries.get(key)
        if entry is None:
            return None
        entry.last_hit = _budget.sweeps
        return entry.value

    def get(self, key: Key, make: Callable[[], Value]) -> Value:
        """The value, made if it is not kept. Two threads that miss together both make it."""
        value = self.peek(key)
        if value is None:
            self.put(key, value := make())
        return value

    def put(self, key: Key, value: Value) -> None:
        """Keep a value, for as long as the budget allows."""
        entry = _Entry(value, self._size(value) + _ENTRY_BYTES)
        with _budget.lock:
            self.discard(key)
            if entry.size <= _budget.limit:
                self.entries[key] = entry
                self.bytes += entry.size
                _budget.charge(self, entry.size)

    def discard(self, key: Key) -> None:
        """Forget a value, if it is kept."""
        with _budget.lock:
            if (entry := self.entries.pop(key, None)) is not None:
                self.bytes -= entry.size


class _Budget:
    def __init__(self) -> None:
        self.limit, self.sweeps, self.lock = DEFAULT_BUDGET, 0, threading.RLock()
        self._caches: weakref.WeakSet[Cache[Any, Any]] = weakref.WeakSet()
        self._at_most = 0
        self._random = random.Random(0)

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
        self.sweeps += 1
        held = [(cache, key, entry) for cache in self._caches for key, entry in cache.entries.items()]
        for cache, key, entry in sorted(held, key=lambda item: self._lot(item[2])):
            cache.discard(key)
            self._at_most -= entry.size
            if self._at_most <= wanted:
                break

    def _lot(self, entry: _Entry[Any]) -> float:
        idle = self.sweeps - entry.last_hit > _SWEEPS_REMEMBERED
        return self._random.random() / (_ODDS_IF_IDLE if idle else 1)


_budget = _Budget()


def set_budget(size: int) -> None:
    """Let all caches together hold so many bytes."""
    with _budget.lock:
        _budget.limit = size
        _budget.enforce()


def used_bytes() -> int:
    """What all caches hold now."""
    return _budget.used()
