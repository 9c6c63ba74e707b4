"""A stored trace played through a queue, without a job."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool

from burstgate import errors
from burstgate.api.dependencies import ServicesDep
from burstgate.api.problems import problems
from burstgate.catalog import work
from burstgate.experiments.evidence import Replay
from burstgate.schemas.base import Body, Name
from burstgate.schemas.fields import Buffer, Capacity

router = APIRouter(prefix="/v1/traces", tags=["traces"])


class ReplayQuery(Body):
    """The link that a trace is played on."""

    capacity: Capacity
    buffer: Buffer


@router.get("/{name}/replay", responses=problems(errors.NotFoundError, errors.QueueFullError))
async def replay_trace(name: Name, query: Annotated[ReplayQuery, Query()], services: ServicesDep) -> Replay:
    """How often the trace overflows a buffer. A simulation job also gives intervals and the loss ratio."""
    stored = await run_in_threadpool(services.traces.find, name)
    source = work.FromStorage(stored, services.settings.storage)
    return await services.pool.run(work.replay, source, query.capacity, query.buffer.size(query.capacity))
