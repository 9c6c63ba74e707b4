"""Gives each request an id, a line in the log and a place in the metrics."""

import logging
import random
import re
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from burstgate.api.gate import CALLER
from burstgate.api.metrics import Metrics
from burstgate.api.problems import problem_response
from burstgate.errors import BurstgateError
from burstgate.runtime.logs import Log, request_id
from burstgate.settings import Settings

ROUTE = "burstgate.route"
"""In a request's scope: the route's template, set by whatever answers in the router's stead."""

_HEADER = b"x-request-id"
_GOOD_ID = re.compile(rb"[\w.:=/+-]{1,128}")
_NO_SNIFFING = (b"x-content-type-options", b"nosniff")
_PROBES = {"/healthz", "/readyz", "/metrics"}

logger = logging.getLogger(__name__)


class Observer:
    """The outermost layer. It also turns a fault of our own into a 500 that can be found in the log."""

    def __init__(self, app: ASGIApp, settings: Settings, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics
        self._log = Log(settings) if settings.access_log and settings.log_level in ("debug", "info") else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        path = scope["path"]  # A later layer may put a prefix before it.
        started, status, own_id = time.perf_counter(), 0, _id(scope)
        token = request_id.set(own_id.decode())

        async def labelled(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (_HEADER, own_id), _NO_SNIFFING]
            await send(message)

        try:
            await self._app(scope, receive, labelled)
        except Exception:
            logger.exception("A request failed.", extra={"action": "request_failed"})
            if status:
                raise
            fault = BurstgateError(
                f"Burstgate has a fault of its own: look for {own_id.decode()} in its log."
            )
            await problem_response(fault)(scope, receive, labelled)
        finally:
            self._record(scope, path, status, time.perf_counter() - started)
            request_id.reset(token)

    def _record(self, scope: Scope, path: str, status: int, seconds: float) -> None:
        method = scope["method"]
        route = scope.get(ROUTE) or getattr(scope.get("route"), "path", "other")
        self._metrics.count_request(method, route, status, seconds)
        if self._log is not None and not (status == 200 and path in _PROBES):
            # The query and the headers stay out, since a careless caller may put a key there.
            fields = {
                "level": "info",
                "message": f"{method} {path} {status}",
                "request_id": request_id.get(),
                "action": "request",
                "route": route,
                "status": status,
                "seconds": round(seconds, 6),
                "client": scope["client"][0] if scope.get("client") else None,
                "key": scope[CALLER].name if CALLER in scope else None,
            }
            self._log.write_soon(fields)


def _id(scope: Scope) -> bytes:
    for name, value in scope["headers"]:
        if name == _HEADER and _GOOD_ID.fullmatch(value):
            return bytes(value)
    return b"%016x" % random.getrandbits(64)
