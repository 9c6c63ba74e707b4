"""The application: every router, behind the checks that all requests pass."""

import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from functools import cache

from fastapi import APIRouter, Depends, FastAPI
from fastapi_offline import FastAPIOffline

from burstgate import __version__
from burstgate.api.deadlines import Deadlines
from burstgate.api.gate import Gate
from burstgate.api.metrics import Metrics
from burstgate.api.observer import Observer
from burstgate.api.openapi import complete_document
from burstgate.api.problems import handle_errors, problems
from burstgate.api.root_path import RestoreRootPath, StripRootPath
from burstgate.api.routes import routers
from burstgate.api.shortcuts import AdmissionShortcut, TailShortcut
from burstgate.api.strictness import Bodies, check_body, check_query
from burstgate.errors import InvalidRequestError
from burstgate.runtime.services import Services
from burstgate.settings import Settings

# FastAPI silences this false alarm while it makes a route, but our schemas are built later, at first use.
warnings.filterwarnings("ignore", "The 'alias' attribute with value")

_DESCRIPTION = """\
Will this traffic fit this link? Fit a model to a trace, ask for the probability that a queue overflows,
size a link, and admit flows to it.

Quantities are numbers or strings with a unit (`100Mbps`, `64kB`, `5ms`). Replies use plain numbers, with the
unit in the field's name. A doubtful answer carries `warnings`.
"""
_TAGS = {
    "models": "Fit a model to a trace, or store one from its parameters.",
    "answers": "One model on a link: how often the queue overflows, and what it would take.",
    "traces": "Measured traffic, as bytes per bin.",
    "admission": "Questions about a mix of flows. Nothing is reserved.",
    "links": "Links, each with a target to keep.",
    "flows": "Reserve room on a link, or along a path of links.",
    "hooks": "Let Kamailio, nginx-rtmp and MediaMTX ask in their own formats.",
    "jobs": "Synthetic traces, simulations and backtests, made in the background.",
    "access": "Keys and roles.",
    "health": "For probes and Prometheus.",
}


def create_app(settings: Settings | None = None) -> FastAPI:
    """The application for a database that has been migrated. Settings default to the environment's."""
    settings = settings or Settings()
    app = FastAPIOffline(
        title="Burstgate",
        version=__version__,
        description=_DESCRIPTION,
        openapi_tags=[{"name": name, "description": text} for name, text in _TAGS.items()],
        redoc_url=None,
        static_url="/docs/static",
        swagger_ui_parameters={"validatorUrl": None},
        lifespan=_all_routes().lifespan_context,
        telemetry={"tracing": False, "metrics": False, "logs": False},
        # An empty name would be redirected, which a script takes for a success, to another resource.
        redirect_slashes=False,
    )
    app.state.settings, app.state.metrics = settings, Metrics()
    handle_errors(app)
    # A request passes these from the last to the first.
    if settings.root_path:
        app.add_middleware(RestoreRootPath, prefix=settings.root_path)
    app.add_middleware(AdmissionShortcut)
    app.add_middleware(TailShortcut)
    app.add_middleware(Bodies, most_bytes=settings.max_json_bytes)
    app.add_middleware(Gate, settings=settings)
    app.add_middleware(Deadlines, seconds=settings.deadline)
    app.add_middleware(Observer, settings=settings, metrics=app.state.metrics)
    if settings.root_path:
        app.add_middleware(StripRootPath, prefix=settings.root_path)
    app.router.routes.extend(_all_routes().routes)
    complete_document(app)
    return app


@cache
def _all_routes() -> APIRouter:
    """Shared by the applications of a process, because FastAPI is slow to prepare an included router."""
    every = APIRouter(
        lifespan=_lifespan,
        dependencies=[Depends(check_query), Depends(check_body)],
        responses=problems(InvalidRequestError),
        generate_unique_id_function=lambda route: route.name,
    )
    for router in routers():
        every.include_router(router)
    return every


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    with closing(Services(app.state.settings)) as services:
        app.state.services, app.state.parts = services, {}
        services.flows.on_decision = app.state.metrics.count_decision
        yield
