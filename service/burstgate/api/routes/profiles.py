"""The ready-made flows."""

from collections.abc import Hashable
from typing import Annotated

from fastapi import APIRouter, Query

from burstgate import queueing
from burstgate.api.paging import Page
from burstgate.api.problems import problems
from burstgate.errors import InvalidModelError, LimitExceededError, UnreachableTargetError
from burstgate.models import Model, profiles
from burstgate.numeric.cache import Cache
from burstgate.numeric.footprint import footprint
from burstgate.queueing.warnings import about_method
from burstgate.schemas.profiles import ProfileName, ProfileQuestion, ProfileReply, ProfileSizing
from burstgate.warnings import gravest_first

router = APIRouter(prefix="/v1/profiles", tags=["models"])

_built: Cache[Hashable, Model] = Cache(footprint)


@router.get("")
def list_profiles() -> Page[ProfileReply]:
    """Every profile with its options, on one page. `PUT /v1/models/{name}` makes a model of one."""
    return Page(items=profiles.describe(), next_cursor=None)


@router.get(
    "/{profile}/size", responses=problems(InvalidModelError, LimitExceededError, UnreachableTargetError)
)
def size_for_profile(profile: ProfileName, query: Annotated[ProfileQuestion, Query()]) -> ProfileSizing:
    """How many such flows fit a `capacity`, or what a `count` of them needs. Nothing is stored."""
    model = _built.get((profile, *query.options.items()), lambda: _with_load(profile, query))
    capacity, flows = query.capacity, query.count or 0
    if capacity is not None:
        link = (capacity, query.buffer.size(capacity), query.aim, query.method, query.overhead)
        flows = queueing.headroom([], model.load, *link)
    load = queueing.combine([(model.load, max(flows, 1))], query.overhead)
    if capacity is None:
        capacity = queueing.least_capacity(load, query.buffer, query.aim, query.method).capacity_bps
    buffer_bytes = query.buffer.size(capacity)
    tail = queueing.tail(load, capacity, buffer_bytes, query.method, query.measure)
    doubts = queueing.graded(tail, query.aim).warnings
    return ProfileSizing(
        **query.model_dump(include={"target", "measure", "method"}),
        flows=flows,
        capacity_bps=capacity,
        buffer_bytes=buffer_bytes,
        flow_mean_bps=load.mean_bps / max(flows, 1),
        probability=tail.probability,
        utilization=tail.utilization,
        critical_time_scale_seconds=tail.critical_time_scale_seconds,
        warnings=gravest_first([*doubts, *profiles.find(profile).warnings, *about_method(query.method)]),
    )


def _with_load(profile: ProfileName, query: ProfileQuestion) -> Model:
    """The cache measures a model when it is put, so its tables are made first."""
    model = profiles.find(profile).build(query.options)
    _ = model.load
    return model
