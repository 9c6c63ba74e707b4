"""Calls about access keys."""

from __future__ import annotations

from collections.abc import AsyncIterator

from burstgate import schemas
from burstgate.client.session import Session, route
from burstgate.client.styles import listing, operation
from burstgate.client.wire import Call
from burstgate.schemas.vocabulary import Role


class Keys(Session):
    @operation
    async def create_key(self, name: str, role: Role) -> schemas.keys.NewKey:
        """Make a key. The reply has its secret, which cannot be had again."""
        call = Call("POST", route("keys"), body={"name": name, "role": role}, repeatable=False)
        return await self._ask(schemas.keys.NewKey, call)

    @listing
    def keys(self) -> AsyncIterator[schemas.keys.KeyReply]:
        """The valid keys, by name."""
        return self._each(schemas.keys.KeyReply, route("keys"))

    @operation
    async def revoke_key(self, name: str) -> None:
        """End a key."""
        await self._send(Call("DELETE", route("keys/{}", name)))
