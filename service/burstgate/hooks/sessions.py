"""A call or a connection of another program, as a group of flows on a link."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress

from burstgate.admission.flows import Flows
from burstgate.admission.records import Demand
from burstgate.errors import InvalidRequestError, NotFoundError

_UNREADABLE = re.compile(r"[^\w.@-]", re.ASCII)
_SHOWN_CHARACTERS = 48


def id_prefix(program: str, *identity: str) -> str:
    """How the ids of a session's flows begin: a part to recognise it by, and a digest that keeps it apart.

    >>> id_prefix("sip", "a/b c@host")[:15]
    'sip:a_b_c@host:'
    """
    shown = _UNREADABLE.sub("_", identity[0][:_SHOWN_CHARACTERS])
    digest = hashlib.blake2b(ascii(identity).encode(), digest_size=12).hexdigest()
    return f"{program}:{shown}:{digest}:"


class Session:
    """The flows of one call or connection. Every method may block."""

    def __init__(self, flows: Flows, link: str, prefix: str, ttl_seconds: float) -> None:
        self._flows, self._link, self._prefix, self._ttl_seconds = flows, link, prefix, ttl_seconds

    def reserve(self, demands: Mapping[str, Demand]) -> None:
        """Hold just these flows, or raise ``AdmissionDeniedError`` and keep those that it had."""
        by_id = {self._prefix + name: demand for name, demand in demands.items()}
        self._flows.put_group(self._link, self._prefix, by_id, self._ttl_seconds)

    def reserve_stream(self, action: str, model: str | None) -> None:
        """Hold one flow for an action, beside any that the connection holds for another."""
        if model is None:
            raise InvalidRequestError("The hook's URL names no model for the stream: add ?model=NAME to it.")
        self.part(action).reserve({"1": Demand(model)})

    def part(self, action: str) -> "Session":
        """The flows of one action alone."""
        return Session(self._flows, self._link, f"{self._prefix}{action}:", self._ttl_seconds)

    def renew(self) -> bool:
        """Start the leases again, and say whether there were any."""
        return self._flows.renew_group(self._link, self._prefix, self._ttl_seconds)

    def end(self) -> None:
        """Release whatever is held. An end never fails for coming late, not even after the link is gone."""
        with suppress(NotFoundError):
            self._flows.release_group(self._link, self._prefix)
