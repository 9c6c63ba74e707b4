"""``GET tail`` from memory, with no routing, thread or database on the way."""

import re

from pydantic import ValidationError
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from burstgate.api import answers
from burstgate.api.observer import ROUTE
from burstgate.api.renewal import renew_early
from burstgate.api.shortcuts.query import single_parameters
from burstgate.api.strictness import announces_body
from burstgate.catalog.models import ModelCatalog
from burstgate.queueing.formulas import is_prepared
from burstgate.schemas.answers import TailQuery

_ROUTE = "/v1/models/{name}/tail"
_PATH = re.compile(_ROUTE.format(name="([^/]+)"))


class TailShortcut:
    """Answers a valid question whose model and tables are at hand. The route takes every other case."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        found = scope.get("method") == "GET" and not announces_body(scope) and _PATH.fullmatch(scope["path"])
        body = found and _answer(scope["app"].state.services.models, found[1], scope["query_string"])
        if not body:
            await self._app(scope, receive, send)
            return
        scope[ROUTE] = _ROUTE
        await Response(body, media_type="application/json")(scope, receive, send)


def _answer(models: ModelCatalog, name: str, query_string: bytes) -> bytes | None:
    if (given := single_parameters(query_string)) is None:
        return None
    try:
        query = TailQuery.model_validate(given)
    except ValidationError:
        return None
    seen = models.recent(name, query.version)
    if seen is None or not is_prepared(seen.model.load, query.method, query.measure):
        return None
    renew_early(seen, models.look_up, name, query.version)
    return answers.tail_json(seen.model.load, query, seen.version.version)
