"""The bodies of requests and replies, for the service and its clients alike. They need pydantic alone.

A module here can also be named as ``schemas.links``, and is then imported on first use. The client does so,
because defining all the schemas takes longer than importing httpx.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "admission",
    "analysis",
    "answers",
    "backtest",
    "flows",
    "jobs",
    "keys",
    "links",
    "live",
    "models",
    "profiles",
    "simulation",
    "tcp",
    "traces",
]

if TYPE_CHECKING:
    from burstgate.schemas import (
        admission,
        analysis,
        answers,
        backtest,
        flows,
        jobs,
        keys,
        links,
        live,
        models,
        profiles,
        simulation,
        tcp,
        traces,
    )
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module(f"{__name__}.{name}")
