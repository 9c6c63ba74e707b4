"""Transactions on SQLite or PostgreSQL."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

from sqlalchemy import URL, Connection, Table, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite

from burstgate.errors import InvalidRequestError, UnavailableError
from burstgate.store import waits
from burstgate.store.postgres import CLAIM, Postgres
from burstgate.store.sqlite import Sqlite

Result = TypeVar("Result")


class Database:
    """A pool of connections. Its transactions block, so keep them off the event loop.

    Every wait has a deadline, as ``waits`` describes, and then raises ``UnavailableError``.
    """

    def __init__(self, url: str) -> None:
        self.url = _parse(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self._backend = Sqlite(self.url) if self.is_sqlite else Postgres(self.url)
        self.engine = self._backend.engine

    def __str__(self) -> str:
        """Which database this is, without its password."""
        return f"{self.url.database}" if self.is_sqlite else f"the database {self.url.database!r}"

    def read(self) -> AbstractContextManager[Connection]:
        """A transaction that sees one snapshot and holds up no writer."""
        return self._backend.read()

    def write(self) -> AbstractContextManager[Connection]:
        """A transaction that is on disk when the block ends, or undone if it raises. Do not nest them.

        On SQLite it is the only writer from its first statement. On PostgreSQL it is READ COMMITTED:
        lock what a decision rests on with ``with_for_update()``, which SQLite ignores.
        """
        return self._backend.write()

    def transact(self, work: Callable[[Connection], Result], even_if_gone: bool = False) -> Result:
        """Like ``write``, for frequent work on contested rows. It is undone if its caller has hung up.

        ``work`` may run more than once and on another thread, so it must change nothing but the database.
        """
        call, begun_at = waits.present_call.get(), 0.0

        def timed(connection: Connection) -> Result:
            nonlocal begun_at
            begun_at = time.monotonic()
            return work(connection)

        def check() -> None:
            if call and not even_if_gone and call.is_gone():
                raise UnavailableError("The caller hung up, so nothing was changed.")
            if call and time.monotonic() - begun_at > call.deadline_seconds:
                raise UnavailableError("This server stalled, and its transaction was undone: retry.")

        result: Result = self._backend.transact(timed, check)
        return result

    def check_writable(self) -> None:
        """Raise unless a write could begin now."""
        self._backend.check_writable()

    @contextmanager
    def telling_why(self) -> Iterator[None]:
        """Give the driver's reason for a failure. Whoever runs a command may see it; callers may not."""
        try:
            yield
        except (exc.IntegrityError, exc.DataError):
            raise  # The rows are at fault, not the database.
        except (UnavailableError, exc.DatabaseError) as error:
            cause = error.__cause__ if isinstance(error, UnavailableError) else error
            if not isinstance(cause, exc.DBAPIError):
                raise
            reason = str(cause.orig).strip().partition("\n")[0]
            raise UnavailableError(f"Cannot use {self} ({reason}): check BURSTGATE_DATABASE_URL.") from error

    def close(self) -> None:
        """Close the idle connections."""
        self._backend.close()


def claim(connection: Connection, name: str) -> None:
    """In ``transact``, name the lock that is about to be taken, so that its waiters can queue in memory."""
    if announce := connection.info.get(CLAIM):
        announce(name)


def let_idle(connection: Connection) -> None:
    """Let a transaction stand still for as long as it likes, as while a backup copies files."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that offers ``on_conflict_do_update`` and ``on_conflict_do_nothing`` on either database."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def _parse(text: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise InvalidRequestError(
        "BURSTGATE_DATABASE_URL must look like postgresql://user:password@host/name or sqlite:///path/to/file."
    )
