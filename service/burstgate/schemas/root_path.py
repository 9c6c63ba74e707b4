"""The path under which a proxy shows the service, for replies that name a route."""

from contextvars import ContextVar

root_path: ContextVar[str] = ContextVar("root_path", default="")
