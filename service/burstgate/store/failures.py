"""The database drivers' failures as errors that a caller can act on."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Engine, exc

from burstgate.errors import StorageFullError, UnavailableError

NO_ANSWER = "The database is not answering: retry shortly."
NO_WRITES = "The database takes no writes just now: retry shortly."
LOCKED = "Another server has held a lock that this call needs for too long: retry shortly."

_DISK_FULL = {"SQLITE_FULL", "53100"}
_READ_ONLY, _NO_TABLE, _LOCK_TIMEOUT, _STOOD_STILL = "25006", "42P01", "55P03", "25P03"


class LockedError(UnavailableError):
    """A lock was not to be had in time."""


@contextmanager
def plain_failures(engine: Engine) -> Iterator[None]:
    """Translate the failures of a transaction on this engine."""
    try:
        yield
    except (exc.DBAPIError, exc.TimeoutError, sqlite3.OperationalError) as error:
        cause = getattr(error, "orig", error)
        state = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None)
        if state in _DISK_FULL:
            raise StorageFullError("The database's disk is full: free some space, then retry.") from error
        if state == _READ_ONLY:
            engine.dispose()  # After a failover, only a new connection reaches the new primary.
            raise UnavailableError(NO_WRITES) from error
        if state == _NO_TABLE:
            raise UnavailableError(
                "The database has lost its tables: restore a backup, or restart the server to begin anew."
            ) from error
        if state == _LOCK_TIMEOUT:
            raise LockedError(LOCKED) from error
        if state == _STOOD_STILL:
            raise UnavailableError("This server stalled, and its transaction was undone: retry.") from error
        if isinstance(error, exc.OperationalError | exc.InterfaceError) or cause is error:
            raise UnavailableError(NO_ANSWER) from error
        raise
