"""Lets the writers of one process share SQLite's transactions, so that they share the wait for the disk."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, exc

from burstgate.errors import UnavailableError
from burstgate.store import waits

_GROUP_SECONDS = 0.02
"""A group takes no more work after this, since its first member is waiting for a reply."""
_BUSY = "The database's writers have been waiting for too long: retry shortly."


@dataclass(slots=True, eq=False)
class _Member:
    work: Callable[[Connection], Any]
    check: Callable[[], None]
    signal: threading.Lock = field(default_factory=waits.new_signal)
    """Released when the member is done, or is to lead the next group."""
    result: Any = None
    error: BaseException | None = None
    is_done: bool = False
    has_left: bool = False


class _RegroupError(Exception):
    """Undoes a transaction that holds work which must not be committed."""


class GroupCommit:
    """The first thread to come does the work of all who come meanwhile, and commits once."""

    def __init__(self, write: Callable[[], AbstractContextManager[Connection]]) -> None:
        self._write = write
        self._queue: deque[_Member] = deque()
        self._leader: _Member | None = None
        self._moved_at = 0.0
        self._mutex = threading.Lock()

    def run(self, work: Callable[[Connection], Any], check: Callable[[], None]) -> Any:
        """What ``work`` gives, once it is on disk. It is undone if it raises, or if ``check`` then does."""
        member = _Member(work, check)
        with self._mutex:
            if leads := self._leader is None:
                self._leader, self._moved_at = member, time.monotonic()
            else:
                waits.refuse_if_stuck(len(self._queue), self._moved_at, _BUSY)
                self._queue.append(member)
        if not leads:
            self._follow(member)
        if not member.is_done:
            self._lead(member)
        if member.error is not None:
            raise member.error
        return member.result

    def _follow(self, member: _Member) -> None:
        with waits.waiting(queueing=True) as seconds:
            if member.signal.acquire(timeout=seconds):
                return
        with self._mutex:
            if not member.is_done and self._leader is not member:
                member.has_left = True
                if member in self._queue:
                    self._queue.remove(member)
                raise UnavailableError(_BUSY)

    def _lead(self, leader: _Member) -> None:
        group, dropped = [leader], list[_Member]()
        try:
            while group:
                try:
                    self._commit(group, dropped)
                    break
                except _RegroupError:
                    group = [member for member in group if member not in dropped]
        except BaseException as error:
            for member in group:
                member.error = error
        with self._mutex:
            self._leader, self._moved_at = self._queue.popleft() if self._queue else None, time.monotonic()
            for member in (*group, *dropped):
                member.is_done = True
                if member is not leader:
                    member.signal.release()
            if self._leader is not None:
                self._leader.signal.release()

    def _commit(self, group: list[_Member], dropped: list[_Member]) -> None:
        with self._write() as connection:
            closes_at = time.monotonic() + _GROUP_SECONDS
            for member in group:  # It grows on the way.
                _attempt(connection, member)
                if member is group[-1] and self._queue and time.monotonic() < closes_at:
                    with self._mutex:
                        group += [self._queue.popleft()] if self._queue else []
            if unwanted := [member for member in group if member.error is None and not _is_wanted(member)]:
                dropped += unwanted
                raise _RegroupError


def _attempt(connection: Connection, member: _Member) -> None:
    connection.connection.cursor().execute("SAVEPOINT member")
    try:
        member.result, member.error = member.work(connection), None
    except exc.OperationalError:
        raise  # SQLite may have undone the whole transaction.
    except Exception as error:
        member.error = error
        connection.connection.cursor().execute("ROLLBACK TO member")


def _is_wanted(member: _Member) -> bool:
    try:
        member.check()
    except UnavailableError as error:
        member.error = error
    return member.error is None and not member.has_left
