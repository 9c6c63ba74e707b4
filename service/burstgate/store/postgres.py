"""PostgreSQL: no transaction holds a lock for long, and waiting for one leaves connections to others."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from weakref import WeakValueDictionary

from sqlalchemy import URL, Connection, exc, text

from burstgate.errors import UnavailableError
from burstgate.store import waits
from burstgate.store.failures import LOCKED, NO_ANSWER, NO_WRITES, LockedError, plain_failures

CLAIM = "burstgate.claim"
"""In a connection's ``info``, during ``transact``: what to call before a contested lock is taken."""

_READERS, _WRITERS, _DECIDERS = 6, 3, 6
_LOCK_SECONDS, _LONGEST_PAUSE = 0.05, 0.2
# One round trip. Each limit is local, so that it also holds behind a pooler.
_BEGIN = (
    "BEGIN ISOLATION LEVEL {}; SET LOCAL lock_timeout = {:.0f}; "
    "SET LOCAL idle_in_transaction_session_timeout = {:.0f}"
)


class Postgres:
    """The transactions of ``Database`` on a server. Each of its three kinds has connections of its own."""

    def __init__(self, url: URL) -> None:
        try:
            from burstgate.store.postgres_driver import make_engine
        except ImportError as error:
            raise UnavailableError(
                "PostgreSQL needs its driver: pip install 'burstgate[postgres]'."
            ) from error
        self.engine = make_engine(url, _READERS + _WRITERS + _DECIDERS)
        self._readers, self._writers, self._deciders = (
            waits.Line(places, NO_ANSWER) for places in (_READERS, _WRITERS, _DECIDERS)
        )
        self._contested: WeakValueDictionary[str, waits.Line] = WeakValueDictionary()
        self._mutex = threading.Lock()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with self._readers, self._transaction("REPEATABLE READ") as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        with self._writers, self._transaction("READ COMMITTED") as connection:
            yield connection

    def transact(self, work: Callable[[Connection], Any], check: Callable[[], None]) -> Any:
        """Whoever cannot have a lock at once gives up the connection, and queues for that lock in memory.

        The head of each queue tries again and again. So a stuck link takes a part of one connection.
        """
        wanted, queued_for, pause = "", None, 0.0

        def claim(name: str) -> None:
            nonlocal wanted
            wanted = name
            if queued_for is None and name in self._contested:
                raise LockedError(LOCKED)

        with waits.serving(waits.call()), ExitStack() as queue:
            give_up_at = time.monotonic() + waits.call().seconds_left
            while True:
                try:
                    return self._attempt(work, check, claim)
                except LockedError:
                    if time.monotonic() > give_up_at:
                        raise
                if wanted != queued_for:
                    queue.close()
                    queue.enter_context(self._line(queued_for := wanted))
                else:
                    with waits.waiting(queueing=True):
                        time.sleep(pause := min(2 * pause + 0.005, _LONGEST_PAUSE))

    def check_writable(self) -> None:
        with self.read() as connection:
            if connection.scalar(text("SHOW transaction_read_only")) == "off":
                return
        self.engine.dispose()  # After a failover, only a new connection reaches the new primary.
        raise UnavailableError(NO_WRITES)

    def close(self) -> None:
        self.engine.dispose()

    def _line(self, name: str) -> waits.Line:
        with self._mutex:
            return self._contested.setdefault(name, waits.Line(1, LOCKED))

    def _attempt(
        self, work: Callable[[Connection], Any], check: Callable[[], None], claim: Callable[[str], None]
    ) -> Any:
        with self._deciders, self._transaction("READ COMMITTED", _LOCK_SECONDS) as connection:
            (info := connection.info)[CLAIM] = claim
            try:
                result = work(connection)
            finally:
                info.pop(CLAIM, None)
            check()
            return result

    @contextmanager
    def _transaction(self, isolation: str, lock_seconds: float | None = None) -> Iterator[Connection]:
        call = waits.call()
        # Sooner than this side would hang up, and in whole seconds, so that there are few such statements.
        lock_seconds = lock_seconds or max(int(0.9 * call.seconds_left), _LOCK_SECONDS)
        begin = _BEGIN.format(isolation, 1000 * lock_seconds, 1000 * call.holding_seconds)
        with plain_failures(self.engine), self.engine.connect() as connection:
            give_up_at = time.monotonic() + call.seconds_left
            try:
                connection.exec_driver_sql(begin)
            except exc.DBAPIError as error:
                if not error.connection_invalidated or time.monotonic() > give_up_at:
                    raise
                connection.rollback()  # It was closed while it lay in the pool.
                connection.exec_driver_sql(begin)
            try:
                yield connection
            except BaseException:
                _roll_back(connection)
                raise
            connection.commit()


def _roll_back(connection: Connection) -> None:
    """A connection that fails at this has lost its transaction anyway, and the first error tells why."""
    try:
        connection.rollback()
    except exc.DBAPIError:
        connection.invalidate()
