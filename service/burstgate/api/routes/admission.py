"""Questions about a mix of flows that reserve nothing."""

from collections import Counter
from typing import Any

from fastapi import APIRouter

from burstgate import queueing
from burstgate.admission.records import ModelVersionRef
from burstgate.api.admission_replies import (
    demand_of,
    model_counts,
)
from burstgate.api.dependencies import ServicesDep
from burstgate.api.problems import problems
from burstgate.errors import LimitExceededError, NotFoundError, UnreachableTargetError
from burstgate.queueing import Load, Sizing
from burstgate.queueing.warnings import about_method
from burstgate.schemas.admission import CheckBody, CheckReply, MixBody, SizingReply

router = APIRouter(prefix="/v1/admission", tags=["admission"])


@router.post("/check", responses=problems(NotFoundError, LimitExceededError))
def check_mix(body: CheckBody, services: ServicesDep) -> CheckReply:
    """Would a link keep its target with all these flows?"""
    load, counts = services.planner.combine([demand_of(each) for each in body.flows], body.overhead)
    buffer_bytes = body.buffer_bytes
    tail = queueing.tail(load, body.capacity, buffer_bytes, body.method, body.measure)
    sized = Sizing(body.capacity, buffer_bytes, queueing.graded(tail, body.aim))
    return CheckReply(**_fields(body, load, counts, sized), admit=body.aim.is_met(tail.probability))


@router.post("/capacity", responses=problems(NotFoundError, LimitExceededError, UnreachableTargetError))
def size_for_mix(body: MixBody, services: ServicesDep) -> SizingReply:
    """The least capacity at which a link keeps its target with all these flows."""
    load, counts = services.planner.combine([demand_of(each) for each in body.flows], body.overhead)
    sized = queueing.least_capacity(load, body.buffer, body.aim, body.method)
    return SizingReply(**_fields(body, load, counts, sized))


def _fields(body: MixBody, load: Load, counts: Counter[ModelVersionRef], sized: Sizing) -> dict[str, Any]:
    tail = sized.tail
    return {
        "capacity_bps": sized.capacity_bps,
        "buffer_bytes": sized.buffer_bytes,
        "target": body.target,
        "measure": body.measure,
        "method": body.method,
        "overhead_bytes": body.overhead,
        "flow_count": counts.total(),
        "models": model_counts(counts),
        "mean_bps": load.mean_bps,
        "probability": tail.probability,
        "log10_probability": tail.log10_probability,
        "stable": tail.stable,
        "utilization": tail.utilization,
        "critical_time_scale_seconds": tail.critical_time_scale_seconds,
        "at_least": sized.at_least,
        "warnings": tail.warnings + about_method(body.method),
    }
