"""Where stored things are: on the service at a URL, or in the database that ``burstgate serve`` would use."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Iterable
from contextlib import AsyncExitStack, closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import httpx

from burstgate.cli.shell.run import Run
from burstgate.client import Client

if TYPE_CHECKING:
    from fastapi import FastAPI

    from burstgate.runtime.services import Services

# The application only answers this process: jobs are left to the servers, and nothing is logged.
_QUIET = {"job_processes": 0, "fit_processes": 0, "broker_url": None, "access_log": False}


@dataclass(frozen=True)
class Store:
    client: Client
    place: str
    services: "Services | None" = None
    """What is behind the client, if that is in this process."""
    stands_in: bool = False
    """Whether it is an empty one in place of a database that does not exist yet."""


def open_store(run: Run, create: bool) -> Store:
    """Without a URL the service's application runs in this process, so the same routes decide."""
    if run.url:
        client = run.cleanup.enter_context(Client(run.url))
        return Store(client, client.url)
    from burstgate.api.app import create_app
    from burstgate.settings import Settings
    from burstgate.store.database import Database
    from burstgate.store.migrate import migrate

    # Whoever can open the database can also make keys in it, so none is asked for.
    settings = Settings(admin_key=(key := secrets.token_urlsafe()), **_QUIET)
    place = str(settings.data_dir)
    if stands_in := not create and is_missing():
        settings = settings.model_copy(update={"data_dir": run.folder / "empty"})
    with closing(Database(settings.database)) as database:
        migrate(database)
        place = str(database) if settings.database_url else place
    transport = run.cleanup.enter_context(closing(_InProcess(app := create_app(settings))))
    client = Client("http://localhost", key=key, retries=0, transport=transport)
    return Store(client, place, app.state.services, stands_in)


def is_missing() -> bool:
    """Whether this machine has no database yet."""
    from burstgate.settings import Settings

    settings = Settings()
    return not settings.database_url and not settings.default_database.exists()


class _InProcess(httpx.BaseTransport):
    """Hands each request to a running application. Replies are held in memory."""

    def __init__(self, app: "FastAPI") -> None:
        self._loop, self._life, self._asgi = asyncio.Runner(), AsyncExitStack(), httpx.ASGITransport(app)
        self._loop.run(self._life.enter_async_context(app.router.lifespan_context(app)))

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        async def pieces() -> AsyncIterator[bytes]:
            for piece in body:
                yield piece

        body = cast(Iterable[bytes], request.stream)
        request = httpx.Request(request.method, request.url, headers=request.headers, content=pieces())
        response = self._loop.run(self._asgi.handle_async_request(request))
        content = self._loop.run(response.aread())
        return httpx.Response(response.status_code, headers=response.headers, content=content)

    def close(self) -> None:
        with self._loop:
            self._loop.run(self._life.aclose())
