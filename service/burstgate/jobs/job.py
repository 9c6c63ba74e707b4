"""A job as its row describes it."""

import time
from dataclasses import dataclass, fields
from typing import Any

from sqlalchemy import ColumnElement, Connection, Double, cast, extract, func, literal, select

from burstgate.schemas.jobs import JobType, State
from burstgate.store.tables.jobs import jobs

UNFINISHED: tuple[State, ...] = ("queued", "running")


@dataclass(frozen=True, slots=True)
class Job:
    """All of a job's row but its plan and its report, which can be large."""

    number: int
    id: str
    type: JobType
    state: State
    progress: float
    attempts: int
    seed: int | None
    created_at: float
    started_at: float | None
    finished_at: float | None
    expires_at: float | None
    request: dict[str, Any]
    warnings: list[dict[str, str]]
    error: dict[str, str] | None
    summary: dict[str, Any] | None


COLUMNS = [jobs.c[field.name] for field in fields(Job)]
EVERY_JOB = select(*COLUMNS)


def result_key(job_id: str) -> str:
    """Where a synthetic trace is stored. Every attempt makes the same bytes, so all share the key."""
    return f"results/{job_id}.npy"


def now(connection: Connection) -> ColumnElement[float]:
    """The time by the database's clock, so that machines need not agree on when a lease ends."""
    if connection.dialect.name == "sqlite":
        return literal(time.time())
    return cast(extract("epoch", func.clock_timestamp()), Double)


def ending(connection: Connection, state: State) -> dict[str, Any]:
    """The changes to a row that end its job."""
    times = {"finished_at": (at := now(connection)), "expires_at": at + jobs.c.kept_seconds}
    return {"state": state, **times, "lease_ends_at": None, "plan": None}
