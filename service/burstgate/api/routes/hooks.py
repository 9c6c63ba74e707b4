"""Hooks: other programs ask for room on a link in their own formats."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request

from burstgate.api.admitting import run
from burstgate.api.dependencies import ModelsDep, per_app
from burstgate.api.problems import problems
from burstgate.errors import AdmissionDeniedError, ConflictError, LimitExceededError, NotFoundError
from burstgate.hooks import mediamtx, nginx_rtmp, sip
from burstgate.hooks.sessions import Sessions
from burstgate.schemas.base import Name
from burstgate.schemas.hooks import MediaMtxEvent, MediaMtxQuery, NginxQuery, SipEvent, SipQuery

router = APIRouter(
    prefix="/v1/links/{link}/hooks",
    tags=["hooks"],
    responses=problems(AdmissionDeniedError, ConflictError, NotFoundError, LimitExceededError),
)

sessions_of = per_app(lambda services: Sessions(services.flows))
SessionsDep = Annotated[Sessions, Depends(sessions_of)]

_FIELDS = {"call": {"type": "string", "examples": ["play"]}, "clientid": {"type": "string"}}
_SCHEMA = {"type": "object", "properties": _FIELDS, "required": list(_FIELDS)}
_FORM = {"required": True, "content": {"application/x-www-form-urlencoded": {"schema": _SCHEMA}}}


@router.post("/sip", status_code=204)
async def sip_hook(
    link: Name, query: Annotated[SipQuery, Query()], event: SipEvent, sessions: SessionsDep, models: ModelsDep
) -> None:
    """Reserve the costliest codec of each active stream in an offer, renew a call's lease, or end it."""
    await run(sip.handle, sessions, models, link, query, event)


@router.post("/nginx-rtmp", status_code=204, openapi_extra={"requestBody": _FORM})
async def nginx_rtmp_hook(
    link: Name, query: Annotated[NginxQuery, Query()], request: Request, sessions: SessionsDep
) -> None:
    """Reserve a flow when a client plays or publishes, renew it on an update, and release it when done."""
    await run(nginx_rtmp.handle, sessions, link, query, await request.body())


@router.post("/mediamtx", status_code=204)
async def mediamtx_hook(
    link: Name, query: Annotated[MediaMtxQuery, Query()], event: MediaMtxEvent, sessions: SessionsDep
) -> None:
    """Reserve a flow when a connection reads or publishes, renew it on `refresh`, and release it on `end`."""
    await run(mediamtx.handle, sessions, link, query, event)
