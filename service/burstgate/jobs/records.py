"""The jobs as callers see them: submitted, read, cancelled and deleted."""

import uuid
from dataclasses import asdict
from typing import Any, get_args

from sqlalchemy import Connection, delete, func, insert, select, update

from burstgate.errors import ConflictError, NotFoundError, QueueFullError
from burstgate.jobs.job import COLUMNS, EVERY_JOB, UNFINISHED, Job, ending, now, result_key
from burstgate.jobs.work.plan import Plan
from burstgate.schemas.jobs import JobType, State
from burstgate.settings import Settings
from burstgate.store.arrays import StoredArray
from burstgate.store.database import Database
from burstgate.store.files import FileStore
from burstgate.store.tables.jobs import jobs

_SUBMISSION_LOCK = 0x6A6F6273
_EXPIRED_AT_ONCE = 100
_CENTURY = 100 * 365 * 86400


class JobRecords:
    """Job rows and the files that belong to them. Every method may block."""

    def __init__(self, database: Database, files: FileStore, settings: Settings) -> None:
        self._database = database
        self._files = files
        self._settings = settings

    def add(self, plan: Plan, request: dict[str, Any]) -> Job:
        """Queue a plan, unless it cannot be done or too many wait. ``request`` is what replies will show."""
        values = {
            "id": uuid.uuid4().hex,
            "type": plan.type,
            "state": "queued",
            "progress": 0.0,
            "attempts": 0,
            "losses": 0,
            "seed": plan.seed,
            # In the row, so that a process with another setting cannot cut it short.
            "kept_seconds": min(self._settings.job_retention, _CENTURY),
            "request": request,
            "warnings": [asdict(each) for each in plan.check()],
            "plan": plan.model_dump(mode="json"),
        }
        with self._database.write() as connection:
            self._check_room(connection)
            added = insert(jobs).values(**values, created_at=now(connection)).returning(*COLUMNS)
            return Job(*connection.execute(added).one())

    def find(self, job_id: str) -> Job:
        """A job as it is now."""
        with self._database.read() as connection:
            return _find(connection, job_id)

    def succeeded(self, job_id: str) -> Job:
        """A job that has a result."""
        job = self.find(job_id)
        if job.state == "succeeded":
            return job
        if job.state in UNFINISHED:
            reason = f"The job is {job.state}: poll GET /v1/jobs/{job.id} until it has succeeded."
        elif job.error:
            reason = f"The job failed, so it has no result. {job.error['detail']}"
        else:
            reason = "The job was cancelled, so it has no result: submit it again."
        raise ConflictError(reason, state=job.state)

    def open(self, job: Job) -> StoredArray:
        """The result of a synthesis that has succeeded."""
        return StoredArray(self._files.open(result_key(job.id)))

    def report(self, job: Job) -> dict[str, Any]:
        """The result of a simulation or a backtest that has succeeded."""
        with self._database.read() as connection:
            report: dict[str, Any] | None = connection.scalar(
                select(jobs.c.report).where(jobs.c.id == job.id)
            )
        if report is None:
            raise _missing(job.id)
        return report

    def newest(self, before: int | None, limit: int, state: State | None, kind: JobType | None) -> list[Job]:
        """Jobs whose number is below ``before``, newest first."""
        wanted = {"state": state, "type": kind}
        query = EVERY_JOB.filter_by(**{name: value for name, value in wanted.items() if value})
        if before is not None:
            query = query.where(jobs.c.number < before)
        with self._database.read() as connection:
            return [
                Job(*row) for row in connection.execute(query.order_by(jobs.c.number.desc()).limit(limit))
            ]

    def cancel(self, job_id: str) -> Job:
        """Stop a job. Cancelling it again changes nothing."""
        with self._database.write() as connection:
            _cancel(connection, job_id)
            job = _find(connection, job_id)
        if job.state != "cancelled":
            raise ConflictError(
                f"The job has {job.state} already, so there is nothing to cancel: delete it to be rid of it.",
                state=job.state,
            )
        return job

    def delete(self, job_id: str) -> None:
        """Stop a job if need be, and remove it with its result."""
        if self.find(job_id).state in UNFINISHED:
            with self._database.write() as connection:
                _cancel(connection, job_id)
        self._remove(job_id)

    def expire(self) -> None:
        """Remove jobs that ended longer ago than they are kept."""
        with self._database.read() as connection:
            old = jobs.c.expires_at < now(connection)
            expired = connection.scalars(select(jobs.c.id).where(old).limit(_EXPIRED_AT_ONCE)).all()
        for job_id in expired:
            self._remove(job_id)

    def _remove(self, job_id: str) -> None:
        # The file goes first: a failure in between leaves a row that can be deleted again, not a stray file.
        self._files.delete(result_key(job_id))
        with self._database.write() as connection:
            connection.execute(delete(jobs).where(jobs.c.id == job_id))

    def _check_room(self, connection: Connection) -> None:
        if not self._database.is_sqlite:
            connection.execute(select(func.pg_advisory_xact_lock(_SUBMISSION_LOCK)))
        most = self._settings.max_queued_jobs
        if connection.execute(select(func.count()).where(jobs.c.state == "queued")).scalar_one() >= most:
            raise QueueFullError(
                f"The queue is full, at its limit of {most} waiting jobs: retry later, cancel some, "
                "or raise BURSTGATE_MAX_QUEUED_JOBS.",
                limit=most,
            )


def count_by_state(connection: Connection) -> dict[State, int]:
    """How many jobs are in each state."""
    counts = connection.execute(select(jobs.c.state, func.count()).group_by(jobs.c.state))
    return dict.fromkeys(get_args(State), 0) | dict(counts.all())


def _find(connection: Connection, job_id: str) -> Job:
    row = connection.execute(EVERY_JOB.where(jobs.c.id == job_id)).first() if job_id.isalnum() else None
    if row is None:
        raise _missing(job_id)
    return Job(*row)


def _cancel(connection: Connection, job_id: str) -> None:
    unfinished = (jobs.c.id == _find(connection, job_id).id) & jobs.c.state.in_(UNFINISHED)
    connection.execute(update(jobs).where(unfinished).values(ending(connection, "cancelled")))


def _missing(job_id: str) -> NotFoundError:
    return NotFoundError(
        f"There is no job {job_id!r:.60}: it may have been deleted, or have expired. GET /v1/jobs lists them."
    )
