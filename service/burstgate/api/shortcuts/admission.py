"""``PUT`` of a flow, and the SIP hook, without FastAPI's routing, which takes as long as the decision."""

import json
import re
from collections.abc import Awaitable, Callable
from functools import lru_cache

from starlette.requests import Request as HttpRequest
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from burstgate.admission.deciding import Request
from burstgate.api.admission_replies import demand_of, flow_grant
from burstgate.api.admitting import admit, run
from burstgate.api.observer import ROUTE
from burstgate.api.problems import problem_response
from burstgate.api.routes.hooks import sessions_of
from burstgate.api.shortcuts.query import single_parameters
from burstgate.errors import BurstgateError
from burstgate.hooks import sip
from burstgate.schemas.base import check_name
from burstgate.schemas.flows import FlowBody
from burstgate.schemas.hooks import SipEvent, SipQuery

Answer = Callable[[], Awaitable[Response]]
Reader = Callable[[Scope, list[str], object], Answer]
"""Is given the names in the path and the body's JSON. It raises if anything is unusual."""

_LONGEST_BODY = 8192


def _flow(scope: Scope, names: list[str], content: object) -> Answer:
    if scope["query_string"]:
        raise ValueError("The route reads the query.")
    body = FlowBody.model_validate(content)
    request = Request(names[1], (names[0],), demand_of(body), body.ttl)

    async def answer() -> Response:
        verdict, status = await admit(scope["app"].state.services, request)
        grant = flow_grant(verdict, dry_run=False)
        return Response(grant.model_dump_json(), status, media_type="application/json")

    return answer


def _call(scope: Scope, names: list[str], content: object) -> Answer:
    query, event = _sip_query(scope["query_string"]), SipEvent.model_validate(content)

    async def answer() -> Response:
        sessions = await sessions_of(HttpRequest(scope))
        await run(sip.handle, sessions, scope["app"].state.services.models, names[0], query, event)
        return Response(status_code=204)

    return answer


@lru_cache(16)
def _sip_query(text: bytes) -> SipQuery:
    given = single_parameters(text)
    if given is None or "" in given.values():
        raise ValueError("The route reads repeated and empty parameters.")
    return SipQuery.model_validate(given)


class _Taken:
    """A route that the shortcut answers."""

    def __init__(self, route: str, read: Reader) -> None:
        self.route, self.read = route, read
        self.path = re.compile(route.format(link="([^/]+)", id="([^/]+)"))


_BY_METHOD = {
    "PUT": _Taken("/v1/links/{link}/flows/{id}", _flow),
    "POST": _Taken("/v1/links/{link}/hooks/sip", _call),
}


class AdmissionShortcut:
    """Decides on a valid request with a short body. The route takes every other case."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        taken = _BY_METHOD.get(scope.get("method", ""))
        if not (taken and (found := taken.path.fullmatch(scope["path"]))):
            await self._app(scope, receive, send)
            return
        scope[ROUTE] = taken.route
        try:
            first = await receive()
            if (answer := _answer(taken.read, scope, found, first)) is None:
                await self._app(scope, _again(first, receive), send)
                return
            reply = await answer()
        except BurstgateError as error:
            reply = problem_response(error)
        await reply(scope, receive, send)


def _answer(read: Reader, scope: Scope, found: re.Match[str], message: Message) -> Answer | None:
    content = message.get("body", b"")
    if message.get("more_body") or len(content) > _LONGEST_BODY:
        return None
    try:
        return read(scope, [check_name(name) for name in found.groups()], json.loads(content))
    except (ValueError, RecursionError, BurstgateError):
        return None


def _again(first: Message, receive: Receive) -> Receive:
    """The request's messages from the start, though the first has been taken."""
    taken = [first]

    async def replay() -> Message:
        return taken.pop() if taken else await receive()

    return replay
