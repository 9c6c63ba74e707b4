"""What the service needs of its connections, beyond what ASGI offers."""

import asyncio
import select
import weakref
from typing import Any, cast

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol, RequestResponseCycle

IS_GONE = "burstgate.is_gone"
"""In a request's scope: a function that tells whether the caller has hung up."""

_HUNG_UP = getattr(select, "POLLRDHUP", 0) | select.POLLHUP
_LINGER_SECONDS = 2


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
        self.scope[IS_GONE] = self._is_gone  # type: ignore[literal-required]

    def on_headers_complete(self) -> None:
        super().on_headers_complete()
        if self.cycle is not None and not self.cycle.keep_alive:
            self.cycle.transport = cast(asyncio.Transport, _Lingering(self.transport, self.cycle))

    def _is_gone(self) -> bool:
        (watch := select.poll()).register(self._descriptor, _HUNG_UP)
        return bool(watch.poll(0)) or self._is_lost


class _Lingering:
    """A transport that goes on reading for a while if it is closed before the request's end.

    Else a caller that is still sending, such as a proxy, would get a reset in place of the refusal.
    """

    def __init__(self, transport: asyncio.Transport, cycle: RequestResponseCycle) -> None:
        self._transport, self._cycle = transport, weakref.proxy(cycle)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def close(self) -> None:
        if self._cycle.more_body and self._cycle.response_complete and not self._transport.is_closing():
            self._transport.write_eof()
            asyncio.get_running_loop().call_later(_LINGER_SECONDS, self._transport.close)
        else:
            self._transport.close()
