"""The service inside the command's own process, so that the same routes answer with and without a server."""

import asyncio
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator, MutableMapping
from contextlib import AsyncExitStack, ExitStack, closing
from pathlib import Path
from typing import Any, TypeVar, cast

import httpx
from fastapi import FastAPI

from burstgate.api.app import create_app
from burstgate.catalog import work
from burstgate.catalog.pool import Pool
from burstgate.catalog.traces import save_trace
from burstgate.cli.common.report import progress
from burstgate.cli.common.service import Service
from burstgate.client import Client
from burstgate.runtime.services import Services
from burstgate.schemas.jobs import JobReply
from burstgate.schemas.reading import ReadOptions
from burstgate.schemas.traces import TraceReply
from burstgate.settings import Settings
from burstgate.store.database import Database
from burstgate.store.migrate import migrate
from burstgate.traffic.readers import ReadLimits

Value = TypeVar("Value")
Message = MutableMapping[str, Any]


class LocalService(Service):
    def __init__(self, cleanup: ExitStack, **changes: Any) -> None:
        # Whoever can open the database can also make keys in it, so none is asked for.
        key = secrets.token_urlsafe()
        settings = Settings(admin_key=key, broker_url=None, access_log=False, niceness=0, **changes)
        with closing(Database(settings.database)) as database:
            migrate(database)
        transport = cleanup.enter_context(closing(_InProcess(app := create_app(settings))))
        self._services: Services = app.state.services
        self._services.pool = _MainThread(0, 0, 0)
        super().__init__(Client("http://localhost", key=key, retries=0, transport=transport), cleanup)

    def read(self, path: Path, reading: dict[str, Any]) -> TraceReply:
        # The file is read where it lies. The limit on uploads protects a server, and does not apply.
        limits = ReadLimits(sys.maxsize, self._services.settings.max_bins, sys.maxsize)
        source = work.FromFile(path, ReadOptions(**reading), limits)
        return self._add(self.temporary_name(self.client.delete_trace), source)

    def lend_trace(self, name: str, workspace: Service) -> TraceReply:
        assert isinstance(workspace, LocalService)
        stored = self._services.traces.find(name)
        return workspace._add(name, work.FromStorage(stored, self._services.settings.storage))

    def keep_trace(self, job: JobReply, name: str, workspace: Service) -> None:
        workspace.client.keep_trace(job, name)
        workspace.lend_trace(name, self)

    def _add(self, name: str, source: work.FromFile | work.FromStorage) -> TraceReply:
        with progress("Reading"), self._services.scratch.folder() as folder:
            trace, facts = source.read()
            save_trace(trace, saved := folder / "trace.npy")
            self._services.traces.put(name, facts, saved)
        return self.client.trace(name)

    def _delete_at_end(self, delete: Callable[[str], None], name: str) -> None:
        """Temporary things are made only in a throwaway service, and go with its folder."""


def throwaway(folder: Path, cleanup: ExitStack) -> Service:
    """A service that keeps everything in a folder, and runs its own jobs."""
    apart = {"database_url": None, "storage_url": None, "job_processes": 1, "job_warm_start": False}
    return LocalService(cleanup, data_dir=folder, **apart)


def on_database(cleanup: ExitStack) -> Service:
    """A service on the database that ``burstgate serve`` would use. It leaves the jobs to the servers."""
    return LocalService(cleanup, job_processes=0)


def database_exists() -> bool:
    settings = Settings()
    return bool(settings.database_url) or settings.default_database.exists()


def database_place() -> str:
    """Where this machine's database is, without any password."""
    if not (settings := Settings()).database_url:
        return str(settings.data_dir)
    with closing(Database(settings.database)) as database:
        return str(database)


class _MainThread(Pool):
    """Fits and analyses on the spot, where Ctrl-C can stop them."""

    async def run(self, work: Callable[..., Value], *arguments: object) -> Value:
        return work(*arguments)


class _InProcess(httpx.BaseTransport):
    """Hands each request to the application. Unlike httpx's own, it blocks, and it streams replies."""

    def __init__(self, app: FastAPI) -> None:
        self._app, self._runner, self._life = app, asyncio.Runner(), AsyncExitStack()
        self._run = self._runner.get_loop().run_until_complete
        self._run(self._life.enter_async_context(app.router.lifespan_context(app)))

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        messages = self._exchange(request)
        start = next(messages)
        body = (message.get("body", b"") for message in messages)
        return httpx.Response(start["status"], headers=start["headers"], content=body)

    def _exchange(self, request: httpx.Request) -> Iterator[Message]:
        """The messages that the application sends. It runs only while the next one is waited for."""
        pieces = [iter(cast(Iterable[bytes], request.stream))]
        sent: asyncio.Queue[Message | None] = asyncio.Queue(1)

        async def receive() -> Message:
            if not pieces:
                await asyncio.Future()  # The next message would say that the caller has gone.
            if (piece := next(pieces[0], None)) is None:
                pieces.clear()
            return {"type": "http.request", "body": piece or b"", "more_body": piece is not None}

        async def answer() -> None:
            try:
                await self._app(_scope(request), receive, sent.put)
            except Exception:
                await sent.put(None)
                raise
            await sent.put(None)

        answering = self._runner.get_loop().create_task(answer())
        # Ctrl-C leaves the loop directly, and must not be reported again as a task's unseen error.
        answering.add_done_callback(lambda task: task.cancelled() or task.exception())
        yield from iter(lambda: self._run(sent.get()), None)
        self._run(answering)

    def close(self) -> None:
        with self._runner:
            self._run(self._life.aclose())


def _scope(request: httpx.Request) -> Message:
    return {
        "type": "http",
        "asgi": {"version": "3.0"},
        "http_version": "1.1",
        "method": request.method,
        "scheme": "http",
        "path": request.url.path,
        "raw_path": request.url.raw_path.partition(b"?")[0],
        "query_string": request.url.query,
        "root_path": "",
        "headers": [(name.lower(), value) for name, value in request.headers.raw],
        "server": ("localhost", 80),
        "client": ("127.0.0.1", 0),
    }
