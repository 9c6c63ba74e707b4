"""Gives each request its deadline, and a way to tell whether its caller is still there."""

import asyncio
import threading
from contextlib import suppress
from functools import partial

from anyio.to_thread import current_default_thread_limiter
from starlette.types import ASGIApp, Receive, Scope, Send

from burstgate.api.admitting import DECIDER
from burstgate.api.protocol import IS_GONE
from burstgate.store import waits


class Deadlines:
    """Makes each request the ``waits.Call`` of all that is done for it, on whatever thread."""

    def __init__(self, app: ASGIApp, seconds: float) -> None:
        self._app, self._seconds = app, seconds

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        lend = partial(_lend_thread, asyncio.get_running_loop())
        token = waits.present_call.set(waits.Call(self._seconds, scope.get(IS_GONE, _never), lend))
        try:
            await self._app(scope, receive, send)
        finally:
            waits.present_call.reset(token)


def _never() -> bool:
    return False


def _lend_thread(loop: asyncio.AbstractEventLoop, count: int) -> None:
    if threading.current_thread().name != DECIDER:
        with suppress(RuntimeError):  # The server has stopped meanwhile.
            loop.call_soon_threadsafe(_widen_pool, count)


def _widen_pool(count: int) -> None:
    current_default_thread_limiter().total_tokens += count
