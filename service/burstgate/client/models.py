"""Calls about models, and the queue answers for one."""

from __future__ import annotations

from collections.abc import AsyncIterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from burstgate import schemas
from burstgate.client.files import Progress, Traffic, uploading
from burstgate.client.session import Quantity, Session, route
from burstgate.client.styles import listing, operation
from burstgate.client.wire import Call
from burstgate.schemas.vocabulary import Kind, Method
from burstgate.units import Measure


class Models(Session):
    @operation
    async def fit(
        self,
        /,
        name: str,
        traffic: Traffic | None = None,
        *,
        trace: str | None = None,
        kind: Kind | None = None,
        bin: Quantity | None = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> schemas.models.ModelReply:
        """Fit ``traffic`` or a stored ``trace``, as a new version. ``options`` are further parameters."""
        query = options | {"trace": trace, "kind": kind, "bin": bin}
        with uploading(b"" if traffic is None else traffic, progress) as upload:
            path = route("models/{}/fit", name)
            return await self._ask(
                schemas.models.ModelReply,
                Call("POST", path, query, None, upload, repeatable=False, slow=True),
            )

    @operation
    async def put_model(
        self, /, name: str, document: Mapping[str, Any] | BaseModel | None = None, **fields: Any
    ) -> schemas.models.ModelReply:
        """Store a version: what ``model`` gave, a ``profile``, or ``kind``, ``bin`` and ``parameters``."""
        whole = document.model_dump(mode="json") if isinstance(document, BaseModel) else dict(document or {})
        call = Call("PUT", route("models/{}", name), body=whole | fields, repeatable=False)
        return await self._ask(schemas.models.ModelReply, call)

    @operation
    async def model(self, name: str, *, version: int | None = None) -> schemas.models.ModelReply:
        """A model with its parameters."""
        return await self._ask(
            schemas.models.ModelReply, Call("GET", route("models/{}", name), {"version": version})
        )

    @listing
    def models(self) -> AsyncIterator[schemas.models.ModelSummary]:
        """The latest version of each model, by name."""
        return self._each(schemas.models.ModelSummary, route("models"))

    @listing
    def versions(self, name: str) -> AsyncIterator[schemas.models.ModelSummary]:
        """A model's versions, newest first."""
        return self._each(schemas.models.ModelSummary, route("models/{}/versions", name))

    @operation
    async def delete_model(self, name: str, *, version: int | None = None) -> None:
        """Delete a model with all its versions, or only one."""
        await self._send(Call("DELETE", route("models/{}", name), {"version": version}))

    @listing
    def profiles(self) -> AsyncIterator[schemas.profiles.ProfileReply]:
        """The ready-made flows, with their options."""
        return self._each(schemas.profiles.ProfileReply, route("profiles"), limit=None)

    @operation
    async def kind(self, kind: Kind) -> schemas.models.KindReply:
        """A kind's options, and the schema of its parameters."""
        return await self._ask(schemas.models.KindReply, Call("GET", route("kinds/{}", kind)))

    @operation
    async def tail(
        self,
        model: str,
        *,
        capacity: Quantity,
        buffer: Quantity,
        method: Method | None = None,
        version: int | None = None,
        terms: bool | None = None,
        measure: Measure | None = None,
    ) -> schemas.answers.Answer:
        """P(Q > buffer) or the loss, by ``msq`` unless another method is given."""
        return await self._answer(
            model,
            "tail",
            capacity=capacity,
            buffer=buffer,
            method=method,
            version=version,
            terms=terms,
            measure=measure,
        )

    @operation
    async def capacity(
        self,
        model: str,
        *,
        buffer: Quantity,
        target: Quantity,
        method: Method | None = None,
        version: int | None = None,
        measure: Measure | None = None,
    ) -> schemas.answers.Answer:
        """The least capacity that meets the target.

        The default method, ``msq``, is an estimate with no margin: provision with ``method="safe"``.
        """
        return await self._answer(
            model, "capacity", buffer=buffer, target=target, method=method, version=version, measure=measure
        )

    @operation
    async def buffer(
        self,
        model: str,
        *,
        capacity: Quantity,
        target: Quantity,
        method: Method | None = None,
        version: int | None = None,
        measure: Measure | None = None,
    ) -> schemas.answers.Answer:
        """The least buffer that meets the target.

        The default method, ``msq``, is an estimate with no margin: provision with ``method="safe"``.
        """
        return await self._answer(
            model, "buffer", capacity=capacity, target=target, method=method, version=version, measure=measure
        )

    @operation
    async def curves(
        self,
        model: str,
        *,
        capacities: Sequence[Quantity],
        buffers: Sequence[Quantity],
        methods: Sequence[Method] | None = None,
        version: int | None = None,
        measure: Measure | None = None,
    ) -> schemas.answers.CurvesAnswer:
        """P(Q > buffer) at every capacity and buffer, by each method."""
        body = {
            "capacities": capacities,
            "buffers": buffers,
            "methods": methods,
            "version": version,
            "measure": measure,
        }
        return await self._ask(
            schemas.answers.CurvesAnswer, Call("POST", route("models/{}/tail", model), body=body)
        )

    async def _answer(self, model: str, question: str, **query: Any) -> schemas.answers.Answer:
        return await self._ask(
            schemas.answers.Answer, Call("GET", route("models/{}/{}", model, question), query)
        )
