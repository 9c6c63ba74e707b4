"""Serving behind a proxy under a path, such as ``/burstgate``, which the proxy may pass on or strip."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from burstgate.schemas.root_path import root_path


class StripRootPath:
    """The outermost layer: the others see a route's own path, and callers see locations with the prefix."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if f"{scope.get('path')}/".startswith(f"{self._prefix}/"):
            scope["path"] = scope["path"].removeprefix(self._prefix)
            if not scope["path"]:  # The console names its files relative to a final slash.
                moved = [(b"location", f"{self._prefix}/".encode()), (b"content-length", b"0")]
                await send({"type": "http.response.start", "status": 308, "headers": moved})
                await send({"type": "http.response.body"})
                return

        async def prefixed(message: Message) -> None:
            if "headers" in message:
                message["headers"] = [
                    (name, self._prefix.encode() + value if name == b"location" else value)
                    for name, value in message["headers"]
                ]
            await send(message)

        token = root_path.set(self._prefix)
        try:
            await self._app(scope, receive, prefixed)
        finally:
            root_path.reset(token)


class RestoreRootPath:
    """The innermost layer: FastAPI takes the prefix off by itself, and names it in ``/docs``."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            scope["path"], scope["root_path"] = self._prefix + scope["path"], self._prefix
        await self._app(scope, receive, send)
