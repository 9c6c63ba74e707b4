"""The two clients."""

from typing import Any, Generic, Self, TypeVar

import httpx

from burstgate.client.admission import Admission
from burstgate.client.holding import Holding, OnLost
from burstgate.client.jobs import Jobs
from burstgate.client.keys import Keys
from burstgate.client.lease import AsyncLease, Lease
from burstgate.client.live import Live
from burstgate.client.models import Models
from burstgate.client.session import Quantity, RetryPolicy, connection
from burstgate.client.styles import Awaited, Blocking
from burstgate.client.traces import Traces
from burstgate.client.wire import AsyncWire, BlockingWire, Wire

Held = TypeVar("Held", bound=Holding)


class _Calls(Models, Traces, Admission, Live, Jobs, Keys, Generic[Held]):
    _lease: type[Held]

    def __init__(
        self,
        url: str | None = None,
        *,
        key: str | None = None,
        timeout: float = 60.0,
        work_timeout: float = 1000.0,
        retries: int = 3,
        **httpx_options: Any,
    ) -> None:
        """``url`` and ``key`` default to BURSTGATE_URL and BURSTGATE_KEY.

        ``timeout`` is the seconds for which the service may be silent; ``work_timeout`` takes its place while
        a trace is read, fitted or analysed. Other keywords, such as ``verify``, go to httpx.
        """
        options = connection(url, key)
        options["headers"] |= httpx_options.pop("headers", {})
        wire = self._connect(options | httpx_options)
        super().__init__(wire, options["base_url"], RetryPolicy(timeout, work_timeout, retries))

    def lease(
        self,
        link: str,
        id: str,
        model: str,
        *,
        count: int = 1,
        ttl: Quantity = 30.0,
        version: int | None = None,
        on_lost: OnLost | None = None,
    ) -> Held:
        """A context manager that admits a flow, renews it in the background, and releases it.

        A loss is told to ``on_lost``, on the thread or task that renews; without one, leaving raises it.
        """
        body = {"model": model, "version": version, "count": count, "ttl": ttl}
        return self._lease(self, link, id, body, on_lost)

    def _connect(self, options: dict[str, Any]) -> Wire:
        raise NotImplementedError


class Client(_Calls[Lease], Blocking):
    """A service's client whose calls block. Threads may share one."""

    _lease = Lease

    def _connect(self, options: dict[str, Any]) -> Wire:
        self._http = httpx.Client(**options)
        return BlockingWire(self._http)

    def close(self) -> None:
        """Close the connections."""
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class AsyncClient(_Calls[AsyncLease], Awaited):
    """A service's client for asyncio: await its calls, and go through its lists with ``async for``."""

    _lease = AsyncLease

    def _connect(self, options: dict[str, Any]) -> Wire:
        self._http = httpx.AsyncClient(**options)
        return AsyncWire(self._http)

    async def aclose(self) -> None:
        """Close the connections."""
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()
