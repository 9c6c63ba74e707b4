"""SQLite: any number of readers, and one writer at a time among the processes of a host."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event

from burstgate.errors import UnavailableError
from burstgate.store import waits
from burstgate.store.failures import plain_failures
from burstgate.store.group_commit import GroupCommit
from burstgate.store.locks import Turnstile

_BUSY_SECONDS = 5
_WRITER_PRAGMAS = (
    "journal_mode = WAL",
    "synchronous = FULL",
    "foreign_keys = ON",
    "busy_timeout = 50",
    "temp_store = MEMORY",  # Else a group's savepoints spill into a file.
)


class Sqlite:
    """The transactions of ``Database`` on a file."""

    def __init__(self, url: URL) -> None:
        path = Path(url.database or "")
        _make_folder(path.parent)
        self.engine, self._writer = _engine(url), _engine(url)
        # SQLite's own wait for the lock polls and can starve a writer, so writers queue at the turnstile.
        self._turn = Turnstile(path.with_name(f"{path.name}-lock"))
        self._writing: Connection | None = None
        self._groups = GroupCommit(self.write)

        @event.listens_for(self._writer, "connect")
        def configure(connection: Any, _record: object) -> None:
            for pragma in _WRITER_PRAGMAS:
                connection.execute(f"PRAGMA {pragma}").close()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        with plain_failures(self.engine), self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """The one writer keeps its connection, unless its transaction fails."""
        with plain_failures(self._writer), self._turn:
            connection, self._writing = self._writing or self._writer.connect(), None
            try:
                with connection.begin():
                    _begin_writing(connection)
                    yield connection
            except BaseException:
                connection.close()
                raise
            self._writing = connection

    def transact(self, work: Callable[[Connection], Any], check: Callable[[], None]) -> Any:
        return self._groups.run(work, check)

    def check_writable(self) -> None:
        with self.write():
            pass

    def close(self) -> None:
        idle, self._writing = self._writing, None
        if idle is not None:
            idle.close()
        self.engine.dispose()
        self._writer.dispose()


def _begin_writing(connection: Connection) -> None:
    """Behind the turnstile, only another program can be holding SQLite's own lock."""
    with waits.waiting() as seconds:
        give_up_at = time.monotonic() + seconds
        while True:
            try:
                connection.connection.cursor().execute("BEGIN IMMEDIATE")
                return
            except sqlite3.OperationalError as error:
                if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                    raise
                if time.monotonic() > give_up_at:
                    raise UnavailableError(
                        "Another program is writing to the database: end its transaction, then retry."
                    ) from error


def _engine(url: URL) -> Engine:
    # With no isolation level the driver begins no transaction by itself.
    arguments = {"timeout": _BUSY_SECONDS, "isolation_level": None}
    return create_engine(url, connect_args=arguments, pool_size=8, max_overflow=-1)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UnavailableError(
            f"Cannot make the folder {folder} ({error.strerror}): set BURSTGATE_DATA_DIR to another."
        ) from error
