"""A call or a connection of another program, as a group of flows on a link."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from burstgate.admission.flows import Flows
from burstgate.admission.records import Demand
from burstgate.errors import InvalidRequestError, NotFoundError
from burstgate.hooks.recent_ends import RecentEnds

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


@dataclass(frozen=True, slots=True)
class Sessions:
    """What all sessions share."""

    flows: Flows
    ends: RecentEnds = field(default_factory=RecentEnds)


class Session:
    """The flows of one call or connection. Every method may block."""

    def __init__(self, sessions: Sessions, link: str, prefix: str, ttl_seconds: float) -> None:
        self._flows, self._ends = sessions.flows, sessions.ends
        self._link, self._prefix, self._ttl_seconds = link, prefix, ttl_seconds

    def reserve(self, demands: Mapping[str, Demand], action: str | None = None) -> None:
        """Hold just these flows, or raise ``AdmissionDeniedError`` and keep those that it had."""
        prefix = self._prefix_of(action)
        by_id = {prefix + name: demand for name, demand in demands.items()}
        self._flows.put_group(self._link, prefix, by_id, self._ttl_seconds)

    def reserve_stream(self, action: str, model: str | None) -> None:
        """Hold one flow for an action, beside any that the connection holds for another."""
        if model is None:
            raise InvalidRequestError("The hook's URL names no model for the stream: add ?model=NAME to it.")
        self.reserve({"1": Demand(model)}, action)

    def renew(self) -> bool:
        """Start the leases again, and say whether there were any."""
        return self._flows.renew_group(self._link, self._prefix, self._ttl_seconds)

    def end(self, action: str | None = None) -> None:
        """Release all, or one action's flows. It never fails for coming late, even after the link is gone."""
        self._ends.add(self._link, self._prefix)  # First, so that whoever finds the flows gone sees why.
        with suppress(NotFoundError):
            self._flows.release_group(self._link, self._prefix_of(action))

    def has_just_ended(self) -> bool:
        """Ask once ``renew`` has found nothing, to tell an end from a lease that ran out."""
        return self._ends.holds(self._link, self._prefix)

    def _prefix_of(self, action: str | None) -> str:
        return f"{self._prefix}{action}:" if action else self._prefix
