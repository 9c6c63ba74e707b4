"""Connections to PostgreSQL that give up in time, and that work behind a pooler such as PgBouncer."""

import time
from contextlib import suppress
from typing import Any

import psycopg
from psycopg.abc import RV, PQGen
from sqlalchemy import URL, Dialect, Engine, create_engine, event

from burstgate.errors import InvalidRequestError
from burstgate.store import waits
from burstgate.store.failures import NO_ANSWER

# A host that vanishes sends no error. These close its idle connections, and move on to the URL's next host.
_PATIENCE = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "tcp_user_timeout": "20000",
}
# The same for the other side, which would otherwise keep a vanished server's connections for hours.
_WATCH_THIS_SERVER = """
SELECT set_config(name, value, false) FROM pg_settings
JOIN (VALUES ('tcp_keepalives_idle', '10'), ('tcp_keepalives_interval', '5'), ('tcp_user_timeout', '20000'))
    AS wanted (name, value) USING (name)
WHERE source = 'default'
"""
_THRESHOLD = "prepare_threshold"


class TimelyConnection(psycopg.Connection[Any]):
    """Hangs up on a server that does not answer in time. A frozen server's own timeouts do not fire."""

    def wait(self, gen: PQGen[RV], *arguments: Any, **options: Any) -> RV:
        with waits.waiting() as seconds:
            try:
                return super().wait(_until(gen, time.monotonic() + seconds), *arguments, **options)
            except TimeoutError:
                self.close()
                raise psycopg.OperationalError(f"no answer in {seconds:.1f} s") from None


def _until(exchange: PQGen[RV], give_up_at: float) -> PQGen[RV]:
    """The driver resumes an exchange ten times a second, with nothing ready if nothing has happened."""
    try:
        wanted = next(exchange)
        while (ready := (yield wanted)) or time.monotonic() < give_up_at:
            wanted = exchange.send(ready)
    except StopIteration as end:
        result: RV = end.value
        return result
    raise TimeoutError


def make_engine(url: URL, connections: int) -> Engine:
    """A pool whose connections begin no transaction by themselves."""
    threshold = _threshold(url)
    engine = create_engine(
        url.set(query={**_PATIENCE, **url.query}).difference_update_query([_THRESHOLD]),
        isolation_level="AUTOCOMMIT",
        pool_size=connections,
        max_overflow=-1,
        pool_use_lifo=True,
    )

    @event.listens_for(engine, "do_connect")
    def connect(_dialect: Dialect, _record: object, arguments: Any, options: Any) -> TimelyConnection:
        opening = waits.in_background(lambda: TimelyConnection.connect(*arguments, **options))
        connection = waits.result_of(opening, NO_ANSWER, discard=TimelyConnection.close)
        connection.autocommit = True
        # A pooler makes up the process id. Behind it, nothing may outlast a transaction.
        if connection.execute("SELECT pg_backend_pid()").fetchone() == (connection.info.backend_pid,):
            connection.execute(_WATCH_THIS_SERVER)
        else:
            connection.prepare_threshold = None
        if _THRESHOLD in url.query:
            connection.prepare_threshold = threshold
        return connection

    return engine


def _threshold(url: URL) -> int | None:
    given = str(url.query.get(_THRESHOLD, "none")).lower()
    with suppress(ValueError):
        return None if given == "none" else int(given)
    raise InvalidRequestError(f"In BURSTGATE_DATABASE_URL, {_THRESHOLD} must be a whole number or None.")
