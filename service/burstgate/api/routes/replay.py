"""A stored trace played through a queue, without a job."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool

from burstgate import errors
from burstgate.api.dependencies import ServicesDep
from burstgate.api.problems import problems
from burstgate.jobs.work.simulation import replay_stored
from burstgate.schemas.base import Name
from burstgate.schemas.simulation import Replay, ReplayQuery

router = APIRouter(prefix="/v1/traces", tags=["traces"])

_REFUSED = problems(errors.NotFoundError, errors.LimitExceededError, errors.QueueFullError)


@router.get("/{name}/replay", responses=_REFUSED)
async def replay_trace(name: Name, query: Annotated[ReplayQuery, Query()], services: ServicesDep) -> Replay:
    """How often the trace overflows a buffer, or what it loses. A simulation job also gives intervals."""
    stored = await run_in_threadpool(services.traces.find, name)
    return await services.pool.run(replay_stored, stored, services.settings.storage, query)
