"""``PUT`` of a flow without FastAPI's routing and dependencies, which take as long as the decision."""

import json
import re

from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from burstgate.admission.deciding import Request
from burstgate.api.admission_replies import (
    demand_of,
    flow_grant,
)
from burstgate.api.admitting import admit
from burstgate.api.observer import ROUTE
from burstgate.api.problems import problem_response
from burstgate.errors import BurstgateError
from burstgate.schemas.base import check_name
from burstgate.schemas.flows import FlowBody

_ROUTE = "/v1/links/{link}/flows/{id}"
_PATH = re.compile(_ROUTE.format(link="([^/]+)", id="([^/]+)"))
_LONGEST_BODY = 1024


class AdmissionShortcut:
    """Decides on a valid request that has no query and a short body. The route takes every other case."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        found = scope.get("method") == "PUT" and not scope["query_string"] and _PATH.fullmatch(scope["path"])
        if not found:
            await self._app(scope, receive, send)
            return
        scope[ROUTE] = _ROUTE
        try:
            first = await receive()
            if (request := _request(found[1], found[2], first)) is None:
                await self._app(scope, _again(first, receive), send)
                return
            verdict, status = await admit(scope["app"].state.services, request)
            grant = flow_grant(verdict, dry_run=False)
            reply = Response(grant.model_dump_json(), status, media_type="application/json")
        except BurstgateError as error:
            reply = problem_response(error)
        await reply(scope, receive, send)


def _request(link: str, flow_id: str, message: Message) -> Request | None:
    content = message.get("body", b"")
    if message.get("more_body") or len(content) > _LONGEST_BODY:
        return None
    try:
        body = FlowBody.model_validate(json.loads(content))
        return Request(check_name(flow_id), (check_name(link),), demand_of(body), body.ttl)
    except (ValueError, RecursionError, BurstgateError):
        return None


def _again(first: Message, receive: Receive) -> Receive:
    """The request's messages from the start, though the first has been taken."""
    taken = [first]

    async def replay() -> Message:
        return taken.pop() if taken else await receive()

    return replay
