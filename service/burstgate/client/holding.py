"""The rules of holding a lease: take it, renew it, notice its loss, give it back."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from burstgate import schemas
from burstgate.client.admission import flow_path
from burstgate.client.errors import LeaseLostError
from burstgate.client.session import Session
from burstgate.client.wire import Call
from burstgate.errors import BurstgateError, NotFoundError
from burstgate.units import parse_seconds

OnLost = Callable[[LeaseLostError], object]

_RENEW_AFTER_SHARE = 1 / 3
_RETRY_AFTER_SHARE = 1 / 10

logger = logging.getLogger(__name__)


class Holding:
    """A flow's reservation. ``grant`` is the service's latest reply about it.

    The time left is counted on this machine's clock, from when the last granted request was sent, so it runs
    out no later than the service's.
    """

    grant: schemas.flows.FlowGrant

    def __init__(
        self, session: Session, link: str, id: str, body: dict[str, Any], on_lost: OnLost | None
    ) -> None:
        self._session, self._path, self._body, self._on_lost = session, flow_path(link, id), body, on_lost
        self._name = f"{id!r} on {link!r}"
        self._ttl = parse_seconds(body["ttl"], "ttl")
        self._ends_at = self._due_at = float("inf")
        self._loss: LeaseLostError | None = None
        self._trouble: BurstgateError | None = None

    @property
    def lost(self) -> bool:
        """Whether the reservation has ended against the holder's will. A lost lease stays lost."""
        if self._loss is None and time.monotonic() >= self._ends_at:
            self._lose("it could not be renewed in time", self._trouble)
        return self._loss is not None

    def check(self) -> None:
        """Raise ``LeaseLostError`` if the lease is lost."""
        if self.lost and self._loss:
            raise self._loss

    async def _take(self) -> None:
        # A first decision can take long, and use up much of the lease by this side's count.
        for _ in range(2):
            sent = time.monotonic()
            self.grant = await self._session._ask(
                schemas.flows.FlowGrant, Call("PUT", self._path, body=self._body)
            )
            # Without its version, a renewal after a refit could be a request for another model.
            self._body = self._body | {"version": self.grant.version}
            self._granted(sent)
            if self._pause():
                return

    def _pause(self) -> float:
        """The seconds until the next renewal."""
        return max(min(self._due_at, self._ends_at) - time.monotonic(), 0)

    async def _renew(self) -> bool:
        """Try once, and say whether the lease is still held. If it is not, the holder is told."""
        if not self.lost:
            await self._ask_again()
        if not (self.lost and self._loss):
            return True
        logger.warning("%s", self._loss.detail, extra={"action": "lease_lost"})
        try:
            if self._on_lost:
                self._on_lost(self._loss)
        except Exception:
            logger.exception("on_lost raised.", extra={"action": "on_lost_failed"})
        return False

    async def _ask_again(self) -> None:
        sent, usual = time.monotonic(), self._session._policy
        once = replace(usual, retries=0, timeout=max(min(usual.timeout, (self._ends_at - sent) / 2), 0.001))
        try:
            grant = await self._session._ask(
                schemas.flows.FlowGrant, Call("PUT", self._path, body=self._body), once
            )
        except BurstgateError as error:
            self._trouble, self._due_at = error, time.monotonic() + self._ttl * _RETRY_AFTER_SHARE
            if error.status < 500 and error.status != 429:
                self._lose("the service would not renew it", error)
        else:
            if grant.outcome == "admitted":
                # Asking again has made a new reservation, which must not undo an operator's release.
                self._lose("it had been released, or had ended", None)
                await self._release()
            elif not self.lost:
                self.grant = grant
                self._granted(sent)

    async def _give_back(self, raising: bool) -> None:
        """Release the flow, and raise a loss that the holder may not have heard of."""
        lost, self._ends_at = self.lost, float("inf")
        await self._release()
        if lost and not raising and self._on_lost is None:
            self.check()

    async def _release(self) -> None:
        try:
            with suppress(NotFoundError):
                await self._session._send(Call("DELETE", self._path))
        except BurstgateError as error:
            detail = f"The flow {self._name} was not released, and ends with its lease. {error.detail}"
            logger.warning("%s", detail, extra={"action": "release_failed"})

    def _granted(self, sent: float) -> None:
        self._ends_at, self._due_at = sent + self._ttl, sent + self._ttl * _RENEW_AFTER_SHARE
        self._trouble = None

    def _lose(self, reason: str, cause: BurstgateError | None) -> None:
        if self._loss is None:
            detail = f"The lease of {self._name} is lost, because {reason}: stop sending, or ask again."
            self._loss = LeaseLostError(f"{detail} {cause.detail}" if cause else detail)
            self._loss.__cause__ = cause
