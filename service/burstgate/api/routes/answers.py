"""Queue answers for one model: tails, and the least capacity or buffer."""

from typing import Annotated

from fastapi import APIRouter, Query

from burstgate import errors
from burstgate.api import answers
from burstgate.api.dependencies import ModelsDep
from burstgate.api.problems import problems
from burstgate.schemas.answers import (
    Answer,
    BufferQuery,
    CapacityQuery,
    CurvesAnswer,
    CurvesBody,
    TailQuery,
)
from burstgate.schemas.base import Name

router = APIRouter(prefix="/v1/models/{name}", tags=["answers"], responses=problems(errors.NotFoundError))

_UNREACHABLE = problems(errors.InvalidRequestError, errors.UnreachableTargetError)


@router.get("/tail")
def get_tail(name: Name, query: Annotated[TailQuery, Query()], models: ModelsDep) -> Answer:
    """The probability that more than the buffer waits in the link's queue; with `measure=loss`, the loss."""
    seen = models.current(name, query.version)
    return answers.tail(seen.model.load, query, seen.version.version)


@router.post("/tail", responses=problems(errors.InvalidRequestError, errors.LimitExceededError))
def get_curves(name: Name, body: CurvesBody, models: ModelsDep) -> CurvesAnswer:
    """P(Q > buffer) for lists of capacities and buffers, by several methods."""
    seen = models.current(name, body.version)
    return answers.curves(seen.model.load, body, seen.version.version)


@router.get("/capacity", responses=_UNREACHABLE)
def get_capacity(name: Name, query: Annotated[CapacityQuery, Query()], models: ModelsDep) -> Answer:
    """The least capacity that meets the target, in `capacity_bps`, and the tail there."""
    seen = models.current(name, query.version)
    return answers.capacity(seen.model.load, query, seen.version.version)


@router.get("/buffer", responses=_UNREACHABLE)
def get_buffer(name: Name, query: Annotated[BufferQuery, Query()], models: ModelsDep) -> Answer:
    """The least buffer that meets the target, in `buffer_bytes`, and the tail there."""
    seen = models.current(name, query.version)
    return answers.buffer(seen.model.load, query, seen.version.version)
