"""Gives each request its deadline, and a way to tell whether its caller is still there."""

import asyncio
import select
import threading
from contextlib import suppress
from functools import partial

from anyio.to_thread import current_default_thread_limiter
from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from burstgate.api.admitting import DECIDER
from burstgate.store import waits

_IS_GONE = "burstgate.is_gone"
_HUNG_UP = getattr(select, "POLLRDHUP", 0) | select.POLLHUP


class Deadlines:
    """Makes each request the ``waits.Call`` of all that is done for it, on whatever thread."""

    def __init__(self, app: ASGIApp, seconds: float) -> None:
        self._app, self._seconds = app, seconds

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        lend = partial(_lend_thread, asyncio.get_running_loop())
        token = waits.present_call.set(waits.Call(self._seconds, scope.get(_IS_GONE, _never), lend))
        try:
            await self._app(scope, receive, send)
        finally:
            waits.present_call.reset(token)


class WatchedHttp(HttpToolsProtocol):
    """Uvicorn's HTTP, which also lets any thread ask the kernel whether the caller has hung up.

    ASGI's own message would come too late: a server that thaws can decide before its event loop has read it.
    """

    _is_lost = False

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._descriptor = transport.get_extra_info("socket").fileno()

    def connection_lost(self, exc: Exception | None) -> None:
        self._is_lost = True
        super().connection_lost(exc)

    def on_message_begin(self) -> None:
        super().on_message_begin()
        self.scope[_IS_GONE] = self._is_gone  # type: ignore[literal-required]

    def _is_gone(self) -> bool:
        (watch := select.poll()).register(self._descriptor, _HUNG_UP)
        return bool(watch.poll(0)) or self._is_lost


def _never() -> bool:
    return False


def _lend_thread(loop: asyncio.AbstractEventLoop, count: int) -> None:
    if threading.current_thread().name != DECIDER:
        with suppress(RuntimeError):  # The server has stopped meanwhile.
            loop.call_soon_threadsafe(_widen_pool, count)


def _widen_pool(count: int) -> None:
    current_default_thread_limiter().total_tokens += count
