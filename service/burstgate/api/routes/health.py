"""Whether the service is alive, and whether it can work."""

from typing import Literal

from fastapi import APIRouter
from sqlalchemy import select

from burstgate import __version__
from burstgate.api.admitting import run
from burstgate.api.dependencies import DatabaseDep
from burstgate.schemas.base import Reply
from burstgate.store import waits
from burstgate.store.database import Database
from burstgate.store.tables.models import models

router = APIRouter(tags=["health"])

_PROBE_SHARE = 0.5
"""A probe has this share of the deadline, so that a load balancer learns of trouble before callers do."""


class Health(Reply):
    """A good answer from a health check."""

    status: Literal["ok"] = "ok"
    version: str = __version__


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def check_alive() -> Health:
    """Answers whenever the process does."""
    return Health()


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
async def check_ready(database: DatabaseDep) -> Health:
    """Answers 503 while no flow could be admitted: the database does not answer, or takes no writes."""
    with waits.serving(waits.Call(waits.call().deadline_seconds * _PROBE_SHARE)):
        await run(_probe, database)
    return Health()


def _probe(database: Database) -> None:
    with database.read() as connection:
        connection.execute(select(models.c.name).limit(1))
    database.check_writable()
