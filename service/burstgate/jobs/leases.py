"""The jobs as runners see them. Whoever holds a job's lease, and nobody else, may write its ending."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, select, update

from burstgate.errors import BurstgateError, WorkerLostError
from burstgate.jobs.job import ending, now
from burstgate.jobs.work.plan import Outcome
from burstgate.schemas.jobs import JobType
from burstgate.settings import Settings
from burstgate.store.database import Database
from burstgate.store.tables.jobs import jobs

_QUEUED_AGAIN = {"state": "queued", "progress": 0.0, "lease_ends_at": None}
_WAITING = select(jobs.c.id).where(jobs.c.state == "queued").order_by(jobs.c.number)
_SILENT = "The server or worker that ran the job stopped answering."
_REMEDY = "see the log of the server or worker, then submit it again."

logger = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Lease:
    """One attempt at a job. The attempt's number tells it from all others, earlier and later."""

    job_id: str
    attempt: int
    losses: int
    type: JobType
    plan: dict[str, Any]
    warnings: list[dict[str, str]]

    @property
    def held(self) -> ColumnElement[bool]:
        """Selects the job's row as long as this attempt is the one that counts."""
        return (jobs.c.id == self.job_id) & (jobs.c.attempts == self.attempt) & (jobs.c.state == "running")


_LEASE = [jobs.c[name] for name in ("id", "attempts", "losses", "type", "plan", "warnings")]


class Leases:
    """Claims, renewals and endings. Those that give a truth value say whether the lease was still held."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._seconds = settings.job_lease
        self._most_losses = settings.job_attempts
        self._in_touch_since = -math.inf

    def waiting(self, limit: int, older_than: float = 0.0) -> list[str]:
        """The jobs at the head of the queue."""
        with self._database.read() as connection:
            query = (
                _WAITING.where(jobs.c.created_at < now(connection) - older_than) if older_than else _WAITING
            )
            return list(connection.scalars(query.limit(limit)))

    def claim(self, job_id: str) -> Lease | None:
        """Take a job if it is queued. Of runners that try together, one gets it."""
        with self._database.write() as connection:
            at = now(connection)
            row = connection.execute(
                update(jobs)
                .where(jobs.c.id == job_id, jobs.c.state == "queued")
                .values(
                    state="running",
                    attempts=jobs.c.attempts + 1,
                    started_at=at,
                    lease_ends_at=at + self._seconds,
                )
                .returning(*_LEASE)
            ).first()
        return None if row is None else Lease(*row)

    def renew(self, lease: Lease, progress: float) -> bool:
        """Show that the attempt is alive, and how far it has come."""
        shown = min(max(0.0, progress), 0.99)
        return self._change(lease, lambda on: {"progress": shown, "lease_ends_at": now(on) + self._seconds})

    def succeed(self, lease: Lease, outcome: Outcome) -> bool:
        """End the job with its result. A warning from the work replaces a forecast of the same code."""
        warnings = {each["code"]: each for each in (*lease.warnings, *map(asdict, outcome.warnings))}
        result = {"summary": outcome.summary, "report": outcome.report, "warnings": list(warnings.values())}
        return self._change(lease, lambda on: ending(on, "succeeded") | result | {"progress": 1.0})

    def fail(self, lease: Lease, error: BurstgateError) -> bool:
        """End the job with an error that another attempt would meet too."""
        return self._change(lease, lambda on: _failure(on, error))

    def lose(self, lease: Lease, error: BurstgateError) -> bool:
        """Queue the job again after a mishap, or end it if that has happened too often."""
        return self._change(lease, lambda on: self._loss(on, lease, error))

    def release(self, lease: Lease) -> bool:
        """Queue the job again because its runner is stopping, which is not held against it."""
        return self._change(lease, lambda _on: _QUEUED_AGAIN)

    def reap(self) -> None:
        """Count every lease that has run out as a lost attempt.

        Nobody can renew during an outage of the database, so after one the holders get time to do it.
        """
        since, self._in_touch_since = self._in_touch_since, math.inf
        with self._database.read() as connection:
            lapsed = [Lease(*row) for row in connection.execute(select(*_LEASE).where(_lapsed(connection)))]
        self._in_touch_since = min(since, time.monotonic())
        if time.monotonic() - self._in_touch_since < self._seconds:
            return
        for lease in lapsed:
            with self._database.write() as connection:
                loss = self._loss(connection, lease, WorkerLostError(_SILENT))
                if connection.execute(
                    update(jobs).where(lease.held, _lapsed(connection)).values(loss)
                ).rowcount:
                    logger.warning(
                        "The lease on job %s ran out.", lease.job_id, extra={"action": "job_lease_lapsed"}
                    )

    def is_abandoned(self, job_id: str) -> bool:
        """Whether the job will never have a result."""
        with self._database.read() as connection:
            state = connection.scalar(select(jobs.c.state).where(jobs.c.id == job_id))
        return state in (None, "cancelled", "failed")

    def _loss(self, connection: Connection, lease: Lease, error: BurstgateError) -> dict[str, Any]:
        losses = lease.losses + 1
        if losses < self._most_losses:
            return _QUEUED_AGAIN | {"losses": losses}
        last = type(error)(f"{error.detail} The job was given up at attempt {lease.attempt}: {_REMEDY}")
        return _failure(connection, last) | {"losses": losses}

    def _change(self, lease: Lease, values: Callable[[Connection], dict[str, Any]]) -> bool:
        with self._database.write() as connection:
            return bool(
                connection.execute(update(jobs).where(lease.held).values(values(connection))).rowcount
            )


def _lapsed(connection: Connection) -> ColumnElement[bool]:
    return (jobs.c.state == "running") & (jobs.c.lease_ends_at < now(connection))


def _failure(connection: Connection, error: BurstgateError) -> dict[str, Any]:
    return ending(connection, "failed") | {"error": {"code": error.code, "detail": error.detail}}
