"""What an endpoint can ask for. All are coroutines, so that asking costs no trip to the thread pool."""

from collections.abc import Awaitable, Callable
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from burstgate.catalog.models import ModelCatalog
from burstgate.catalog.traces import TraceCatalog
from burstgate.runtime.services import Services
from burstgate.settings import Settings
from burstgate.store.database import Database

Part = TypeVar("Part")


def per_app(make: Callable[[Services], Part]) -> Callable[[Request], Awaitable[Part]]:
    """A dependency whose value is made from the services on first use, once for each application."""

    async def dependency(request: Request) -> Part:
        state = request.app.state
        parts: dict[object, Part] = state.parts
        if make not in parts:
            parts[make] = make(state.services)
        return parts[make]

    return dependency


ServicesDep = Annotated[Services, Depends(per_app(lambda services: services))]
SettingsDep = Annotated[Settings, Depends(per_app(lambda services: services.settings))]
DatabaseDep = Annotated[Database, Depends(per_app(lambda services: services.database))]
TracesDep = Annotated[TraceCatalog, Depends(per_app(lambda services: services.traces))]
ModelsDep = Annotated[ModelCatalog, Depends(per_app(lambda services: services.models))]
