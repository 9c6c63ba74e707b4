"""Calls about links, flows and paths, and about mixes that reserve nothing."""

from __future__ import annotations

from collections.abc import AsyncIterator, Mapping, Sequence
from typing import Any

from burstgate import schemas
from burstgate.client.session import Quantity, Session, route
from burstgate.client.styles import listing, operation
from burstgate.client.wire import Call
from burstgate.schemas.vocabulary import Method

Mix = Mapping[str, int] | Sequence[Mapping[str, Any]]
"""Counts by model, or a list of ``{model, version, count}``."""


class Admission(Session):
    @operation
    async def check(
        self,
        /,
        flows: Mix,
        *,
        capacity: Quantity,
        buffer: Quantity,
        target: Quantity,
        method: Method | None = None,
        **fields: Any,
    ) -> schemas.admission.CheckReply:
        """Whether a link would keep its target with all these flows. ``fields`` are as for ``put_link``."""
        call = _about(
            "check", flows, capacity=capacity, buffer=buffer, target=target, method=method, **fields
        )
        return await self._ask(schemas.admission.CheckReply, call)

    @operation
    async def size(
        self,
        /,
        flows: Mix,
        *,
        buffer: Quantity,
        target: Quantity,
        method: Method | None = None,
        **fields: Any,
    ) -> schemas.admission.SizingReply:
        """The least capacity for all these flows, by ``safe`` unless another method is given."""
        return await self._ask(
            schemas.admission.SizingReply,
            _about("capacity", flows, buffer=buffer, target=target, method=method, **fields),
        )

    @operation
    async def put_link(
        self,
        /,
        name: str,
        *,
        capacity: Quantity,
        buffer: Quantity,
        target: Quantity,
        method: Method | None = None,
        background: str | None = None,
        **fields: Any,
    ) -> schemas.links.LinkReply:
        """Create a link, or change it and keep its flows.

        ``fields`` are any others of the API, such as ``measure``, ``overhead`` and ``live={"bin": "10ms"}``.
        """
        body = dict(
            fields, capacity=capacity, buffer=buffer, target=target, method=method, background=background
        )
        return await self._ask(schemas.links.LinkReply, Call("PUT", route("links/{}", name), body=body))

    @operation
    async def link(self, name: str) -> schemas.links.LinkReply:
        """A link, and how it fares with its traffic."""
        return await self._ask(schemas.links.LinkReply, Call("GET", route("links/{}", name)))

    @listing
    def links(self) -> AsyncIterator[schemas.links.LinkReply]:
        """Links, by name."""
        return self._each(schemas.links.LinkReply, route("links"))

    @operation
    async def delete_link(self, name: str) -> None:
        """Delete a link with its flows and its log."""
        await self._send(Call("DELETE", route("links/{}", name)))

    @operation
    async def headroom(
        self, link: str, model: str, *, version: int | None = None
    ) -> schemas.links.HeadroomReply:
        """How many more flows of a model the link would admit now."""
        call = Call("GET", route("links/{}/headroom", link), {"model": model, "version": version})
        return await self._ask(schemas.links.HeadroomReply, call)

    @listing
    def decisions(self, link: str) -> AsyncIterator[schemas.links.DecisionReply]:
        """A link's latest decisions, newest first."""
        return self._each(schemas.links.DecisionReply, route("links/{}/decisions", link))

    @operation
    async def admit(
        self,
        link: str,
        id: str,
        model: str,
        *,
        count: int = 1,
        ttl: Quantity | None = None,
        version: int | None = None,
        dry_run: bool = False,
    ) -> schemas.flows.FlowGrant:
        """Decide and reserve, or raise ``RefusedError``. A repeat renews the lease."""
        body = {"model": model, "version": version, "count": count, "ttl": ttl}
        call = Call("PUT", flow_path(link, id), {"dry_run": dry_run or None}, body)
        return await self._ask(schemas.flows.FlowGrant, call)

    @operation
    async def flow(self, link: str, id: str) -> schemas.flows.FlowReply:
        """One flow. Reading it does not renew its lease."""
        return await self._ask(schemas.flows.FlowReply, Call("GET", flow_path(link, id)))

    @listing
    def flows(self, link: str) -> AsyncIterator[schemas.flows.FlowReply]:
        """A link's flows, by id."""
        return self._each(schemas.flows.FlowReply, route("links/{}/flows", link))

    @operation
    async def release(self, link: str, id: str) -> None:
        """Release a flow."""
        await self._send(Call("DELETE", flow_path(link, id)))

    @operation
    async def admit_path(
        self,
        links: Sequence[str],
        id: str,
        model: str,
        *,
        count: int = 1,
        ttl: Quantity | None = None,
        version: int | None = None,
        dry_run: bool = False,
    ) -> schemas.flows.PathGrant:
        """Reserve a flow on all of some links, or on none and raise ``RefusedError``."""
        body = {"links": links, "model": model, "version": version, "count": count, "ttl": ttl}
        return await self._ask(
            schemas.flows.PathGrant, Call("PUT", route("paths/{}", id), {"dry_run": dry_run}, body)
        )

    @listing
    def paths(self) -> AsyncIterator[schemas.flows.PathReply]:
        """Paths, by id."""
        return self._each(schemas.flows.PathReply, route("paths"))

    @operation
    async def release_path(self, id: str) -> None:
        """Release a path on all its links."""
        await self._send(Call("DELETE", route("paths/{}", id)))


def flow_path(link: str, id: str) -> str:
    """Where a flow is."""
    return route("links/{}/flows/{}", link, id)


def _about(question: str, flows: Mix, **fields: Any) -> Call:
    if isinstance(flows, Mapping):
        flows = [{"model": model, "count": count} for model, count in flows.items()]
    return Call("POST", route("admission/{}", question), body=fields | {"flows": flows})
