"""Whether the service is alive, and whether it can work."""

from typing import Literal

from fastapi import APIRouter
from sqlalchemy import select

from burstgate import __version__
from burstgate.api.dependencies import DatabaseDep
from burstgate.schemas.base import Reply
from burstgate.store.tables.models import models

router = APIRouter(tags=["health"])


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
def check_ready(database: DatabaseDep) -> Health:
    """Answers 503 while the database does not answer."""
    with database.read() as connection:
        connection.execute(select(models.c.name).limit(1))
    return Health()
