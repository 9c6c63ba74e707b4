"""Links."""

from fastapi import APIRouter, Response

from burstgate.api.admission_replies import (
    link_reply,
)
from burstgate.api.dependencies import ServicesDep
from burstgate.api.paging import Page, PagingDep
from burstgate.api.problems import problems
from burstgate.errors import InUseError, NotFoundError
from burstgate.schemas.base import Name, Version
from burstgate.schemas.links import DecisionReply, HeadroomReply, LinkBody, LinkReply

router = APIRouter(prefix="/v1/links", tags=["links"])
_MISSING = problems(NotFoundError)


@router.get("")
def list_links(paging: PagingDep, services: ServicesDep) -> Page[LinkReply]:
    """Links, by name."""
    return paging.page(
        services.links.page(paging.after, paging.fetch), lambda view: view.link.name, link_reply
    )


@router.put(
    "/{link}", status_code=201, responses={200: {"model": LinkReply, "description": "Changed"}} | _MISSING
)
def put_link(link: Name, body: LinkBody, response: Response, services: ServicesDep) -> LinkReply:
    """Create a link, or change it. Its flows stay, even if the link is then `overcommitted`."""
    stored, is_new = services.links.put(link, body)
    response.status_code = 201 if is_new else 200
    return link_reply(stored)


@router.get("/{link}", responses=_MISSING)
def get_link(link: Name, services: ServicesDep) -> LinkReply:
    """A link, and how it fares with its flows and its background."""
    return link_reply(services.links.view(link))


@router.delete("/{link}", status_code=204, responses=problems(NotFoundError, InUseError))
def delete_link(link: Name, services: ServicesDep) -> None:
    """Delete a link with its flows and its log. Paths over it must be released first."""
    services.links.delete(link)


@router.get("/{link}/headroom", responses=_MISSING)
def get_headroom(
    link: Name, model: Name, services: ServicesDep, version: Version | None = None
) -> HeadroomReply:
    """How many more flows of a model the link would admit now. This reserves nothing."""
    room = services.links.headroom(link, model, version)
    return HeadroomReply(
        flows=room.flows, link=link, model=model, version=room.ref.version, warnings=list(room.warnings)
    )


@router.get("/{link}/decisions", responses=_MISSING)
def list_decisions(link: Name, paging: PagingDep, services: ServicesDep) -> Page[DecisionReply]:
    """The link's latest admissions, replacements and refusals, newest first."""
    found = services.links.decisions(link, paging.after_number, paging.fetch)
    return paging.page(found, lambda decision: decision.number, DecisionReply.model_validate)
