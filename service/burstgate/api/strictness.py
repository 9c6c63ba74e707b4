"""Checks that every request passes: nothing in it is ignored, and nothing is unbounded."""

from difflib import get_close_matches

from fastapi import Request, params
from fastapi.dependencies.utils import get_flat_params
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from burstgate.api.body_limits import BodyCount
from burstgate.api.problems import problem_response
from burstgate.errors import InvalidRequestError

LABEL = "burstgate.body_label"
"""In a request's scope: the ``Content-Type`` that the caller gave."""

_FRAMING = (b"content-length", b"transfer-encoding")
_EMPTY_BODIES = (b"", b"{}", b"null")
_LONGEST_EMPTY_BODY = 64
_JSON = (b"content-type", b"application/json")


async def check_query(request: Request) -> None:
    """Refuse a query parameter that the route does not know, or one given twice."""
    if not request.scope["query_string"]:
        return
    route, given = request.scope["route"], request.query_params
    if not hasattr(route, "query_names"):
        fields = get_flat_params(route.dependant)
        unwanted = params.Path | params.Header | params.Cookie
        route.query_names = [field.alias for field in fields if not isinstance(field.field_info, unwanted)]
    for name in given:
        if name not in route.query_names:
            raise InvalidRequestError(
                f"The query parameter {name!r:.60} is unknown: {_hint(name, route.query_names)}"
            )
        if len(given.getlist(name)) > 1:
            raise InvalidRequestError(f"The query parameter {name} is given more than once: keep one.")


def _hint(name: str, known: list[str]) -> str:
    if close := get_close_matches(name[:60].lower(), known, n=1):
        return f"did you mean {close[0]}?"
    return f"this route takes {', '.join(known) or 'none'}."


def announces_body(scope: Scope) -> bool:
    """Whether a request's headers say that a body may follow."""
    return any(name in _FRAMING and value != b"0" for name, value in scope["headers"])


async def check_body(request: Request) -> None:
    """Refuse a body that the route would not read: a DELETE must not take more than was meant."""
    route = request.scope["route"]
    if route.body_field or "requestBody" in (route.openapi_extra or ()) or not announces_body(request.scope):
        return
    content = b""
    async for piece in request.stream():
        if len(content := content + piece) > _LONGEST_EMPTY_BODY:
            break
    if len(content) > _LONGEST_EMPTY_BODY or content.strip() not in _EMPTY_BODIES:
        raise InvalidRequestError(
            "This call takes no body: leave it out, and give options in the URL's query."
        )


class Bodies:
    """Bounds every body, and has it read as JSON whatever its label: ``curl -d`` calls it a form.

    Routes that take a file read the bytes themselves, and look at its ``LABEL`` only for multipart.
    """

    def __init__(self, app: ASGIApp, most_bytes: int) -> None:
        self._app = app
        self._most_bytes = most_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
        elif b"%2f" in scope.get("raw_path", b"").lower():
            # Routing sees the decoded path, where such a name would address another resource.
            refusal = InvalidRequestError("A name cannot hold a slash: choose another.")
            await problem_response(refusal)(scope, receive, send)
        else:
            await self._app(scope, receive if scope["method"] == "GET" else self._bound(scope, receive), send)

    def _bound(self, scope: Scope, receive: Receive) -> Receive:
        headers = Headers(scope=scope)
        scope[LABEL] = headers.get("content-type")
        scope["headers"] = [*(pair for pair in scope["headers"] if pair[0] != _JSON[0]), _JSON]
        length = headers.get("content-length", "")
        announced, count = int(length) if length.isdecimal() else 0, BodyCount(scope, self._most_bytes)

        async def bounded() -> Message:
            count.check_size(announced)
            message = await receive()
            count.add(message.get("body", b""))
            return message

        return bounded
