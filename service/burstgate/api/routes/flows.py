"""Flows on one link, and paths: flows over several."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from burstgate.admission.deciding import Request
from burstgate.api.admission_replies import (
    demand_of,
    flow_grant,
    flow_reply,
    path_grant,
    path_reply,
)
from burstgate.api.admitting import admit, run
from burstgate.api.dependencies import ServicesDep
from burstgate.api.paging import Page, PagingDep
from burstgate.api.problems import problems
from burstgate.errors import AdmissionDeniedError, ConflictError, LimitExceededError, NotFoundError
from burstgate.schemas.base import Name
from burstgate.schemas.flows import FlowBody, FlowGrant, FlowReply, Grant, PathBody, PathGrant, PathReply

router = APIRouter(prefix="/v1", tags=["flows"])
DryRun = Annotated[bool, Query(description="Only decide: reserve nothing and log nothing.")]
_MISSING = problems(NotFoundError)


def _answers(grant: type[Grant]) -> dict[int | str, dict[str, Any]]:
    refusals = problems(AdmissionDeniedError, ConflictError, NotFoundError, LimitExceededError)
    return {200: {"model": grant, "description": "Renewed or replaced, or granted in a dry run"}, **refusals}


@router.put("/links/{link}/flows/{id}", status_code=201, responses=_answers(FlowGrant))
async def admit_flow(
    link: Name, id: Name, body: FlowBody, response: Response, services: ServicesDep, dry_run: DryRun = False
) -> FlowGrant:
    """Decide and reserve in one step. A repeat renews the lease; a changed request replaces the flow."""
    request = Request(id, (link,), demand_of(body), body.ttl, dry_run=dry_run)
    verdict, response.status_code = await admit(services, request)
    return flow_grant(verdict, dry_run)


@router.get("/links/{link}/flows", responses=_MISSING)
def list_flows(link: Name, paging: PagingDep, services: ServicesDep) -> Page[FlowReply]:
    """A link's flows, by id."""
    found = services.flows.page(link, paging.after, paging.fetch)
    return paging.page(found, lambda flow: flow.id, flow_reply)


@router.get("/links/{link}/flows/{id}", responses=_MISSING)
def get_flow(link: Name, id: Name, services: ServicesDep) -> FlowReply:
    """One flow. Reading it does not renew its lease."""
    return flow_reply(services.flows.find(id, link))


@router.delete("/links/{link}/flows/{id}", status_code=204, responses=problems(NotFoundError, ConflictError))
async def release_flow(link: Name, id: Name, services: ServicesDep) -> None:
    """Release a flow."""
    await run(services.flows.release, id, link)


@router.put("/paths/{id}", status_code=201, responses=_answers(PathGrant))
async def admit_path(
    id: Name, body: PathBody, response: Response, services: ServicesDep, dry_run: DryRun = False
) -> PathGrant:
    """Reserve a flow on all of some links, or on none. A refusal names the link."""
    request = Request(id, tuple(body.links), demand_of(body), body.ttl, is_path=True, dry_run=dry_run)
    verdict, response.status_code = await admit(services, request)
    return path_grant(verdict, dry_run)


@router.get("/paths")
def list_paths(paging: PagingDep, services: ServicesDep) -> Page[PathReply]:
    """Paths, by id."""
    return paging.page(services.flows.paths(paging.after, paging.fetch), lambda hops: hops[0].id, path_reply)


@router.get("/paths/{id}", responses=_MISSING)
def get_path(id: Name, services: ServicesDep) -> PathReply:
    """One path."""
    return path_reply(services.flows.path(id))


@router.delete("/paths/{id}", status_code=204, responses=_MISSING)
async def release_path(id: Name, services: ServicesDep) -> None:
    """Release a path on all its links."""
    await run(services.flows.release, id, None)
