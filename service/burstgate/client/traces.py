"""Calls about stored traces."""

from __future__ import annotations

from collections.abc import AsyncIterator
from typing import Any, Literal

from burstgate import schemas
from burstgate.client.files import File, Progress, Traffic, uploading
from burstgate.client.session import Quantity, Session, route
from burstgate.client.styles import listing, operation
from burstgate.client.wire import Call

Format = Literal["npy", "csv", "json"]


class Traces(Session):
    @operation
    async def put_trace(
        self,
        /,
        name: str,
        traffic: Traffic,
        *,
        bin: Quantity | None = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> schemas.traces.TraceReply:
        """Store traffic as bytes per bin. ``options`` say how to read it, such as ``value_column``."""
        with uploading(traffic, progress) as upload:
            call = Call("PUT", route("traces/{}", name), options | {"bin": bin}, upload=upload, slow=True)
            return await self._ask(schemas.traces.TraceReply, call)

    @operation
    async def trace(self, name: str) -> schemas.traces.TraceReply:
        """A trace's totals, and how its file was understood."""
        return await self._ask(schemas.traces.TraceReply, Call("GET", route("traces/{}", name)))

    @listing
    def traces(self) -> AsyncIterator[schemas.traces.TraceReply]:
        """The stored traces, by name."""
        return self._each(schemas.traces.TraceReply, route("traces"))

    @operation
    async def analyze(self, /, trace: str, **options: int | None) -> schemas.analysis.Analysis:
        """Moments, estimates of the Hurst parameter, and the diagrams that show scaling."""
        return await self._ask(
            schemas.analysis.Analysis, Call("GET", route("traces/{}/analysis", trace), options, slow=True)
        )

    @operation
    async def replay(
        self, /, trace: str, *, capacity: Quantity, buffer: Quantity, **options: Any
    ) -> schemas.simulation.Replay:
        """What a trace does in a queue. ``options`` are such as ``measure="loss"`` and ``packets=True``."""
        query = options | {"capacity": capacity, "buffer": buffer}
        return await self._ask(
            schemas.simulation.Replay, Call("GET", route("traces/{}/replay", trace), query, slow=True)
        )

    @operation
    async def view(self, /, trace: str, **options: int | None) -> schemas.traces.View:
        """A stretch of a trace, from ``start``, in at most so many ``points``."""
        return await self._ask(schemas.traces.View, Call("GET", route("traces/{}/view", trace), options))

    @operation
    async def download_trace(
        self, name: str, target: File, *, format: Format = "npy", progress: Progress | None = None
    ) -> None:
        """Write a trace's bins to a file. A path is written whole or not at all."""
        await self._download(route("traces/{}/data", name), format, target, progress)

    @operation
    async def delete_trace(self, name: str) -> None:
        """Delete a trace. Models fitted to it stay."""
        await self._send(Call("DELETE", route("traces/{}", name)))
