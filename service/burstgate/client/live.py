"""Calls about the measurements of live links."""

from __future__ import annotations

from collections.abc import Collection
from datetime import datetime

from burstgate import schemas
from burstgate.client.session import Quantity, Session, route
from burstgate.client.styles import operation
from burstgate.client.wire import Call


class Live(Session):
    @operation
    async def report(
        self,
        link: str,
        *,
        start: float | str | datetime,
        bytes: Collection[float],
        dropped_packets: float | None = None,
        bin_seconds: Quantity | None = None,
    ) -> schemas.live.Receipt:
        """Report all of a link's traffic, as bytes per bin from ``start``. A repeat changes nothing.

        ``start`` is Unix seconds or a time with its zone. With ``bin_seconds``, a link that has another bin
        refuses the report.
        """
        body = {
            "start": start.isoformat() if isinstance(start, datetime) else start,
            "bytes": bytes,
            "dropped_packets": dropped_packets,
            "bin_seconds": bin_seconds,
        }
        return await self._ask(
            schemas.live.Receipt, Call("POST", route("links/{}/measurements", link), body=body)
        )

    @operation
    async def reporting(self, link: str) -> schemas.live.ReportingTerms:
        """The bin that reports must have, and how often they must come. A probe's key may ask this."""
        return await self._ask(schemas.live.ReportingTerms, Call("GET", route("links/{}/measurements", link)))

    @operation
    async def history(self, link: str) -> schemas.live.History:
        """A live link's recent past: its rates, its overflow or loss, and its decisions."""
        return await self._ask(schemas.live.History, Call("GET", route("links/{}/history", link)))
