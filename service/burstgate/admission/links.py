"""Links: creating, changing and reading them."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace

from burstgate.admission.calculator import Question
from burstgate.admission.ledger import Ledger
from burstgate.admission.records import Decision, Link, ModelVersionRef, Promise
from burstgate.admission.rows import decisions, flows, links
from burstgate.admission.transaction import LinkTransaction
from burstgate.catalog import versions
from burstgate.errors import InUseError, LimitExceededError, NotFoundError
from burstgate.warnings import BurstgateWarning


@dataclass(frozen=True, slots=True)
class Headroom:
    """How many more flows of a model version fit, and the warnings about the link with that many."""

    ref: ModelVersionRef
    flows: int
    warnings: tuple[BurstgateWarning, ...]


class Links:
    """All links. What they show is up to date with leases and backgrounds. Every method may block."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def put(self, name: str, promise: Promise, background: str | None) -> tuple[Link, bool]:
        """Create a link, or change one and keep its flows. Also tells whether it is new."""

        def work(transaction: LinkTransaction) -> tuple[Link, bool]:
            is_new = False
            while not (locked := transaction.lock([], unless_deleted=[name])):
                is_new = links.add(transaction.connection, Link(name, promise, self._ledger.clock()))
            ref = None if background is None else transaction.hold_version(background, None)
            return transaction.save(
                transaction.up_to_date(replace(locked[name], promise=promise, background=ref))
            ), is_new

        return self._ledger.transact(work)

    def delete(self, name: str) -> None:
        """Delete a link with its flows and its log, unless a path crosses it."""

        def work(transaction: LinkTransaction) -> None:
            transaction.lock([name])
            if path := flows.some_path_over(transaction.connection, name, transaction.now):
                raise InUseError(
                    f"The path {path!r} crosses the link {name!r}: release or reroute its paths first."
                )
            links.remove(transaction.connection, name)

        self._ledger.transact(work)

    def find(self, name: str) -> Link:
        """One link."""
        with self._ledger.database.read() as connection:
            link = links.find(connection, name)
            is_outdated = links.outdated(connection, self._ledger.clock(), name, name)
        return self._ledger.settle(name) if is_outdated else link

    def page(self, after: str | None = None, limit: int | None = None) -> list[Link]:
        """Links by name, all by default. Only those that time or a refit has changed cost arithmetic."""
        with self._ledger.database.read() as connection:
            found = {link.name: link for link in links.page(connection, after, limit)}
            if not found:
                return []
            outdated = links.outdated(connection, self._ledger.clock(), min(found), max(found))
        return list((found | self._settle(outdated)).values())

    def end_leases(self, model: str) -> None:
        """Delete the rows of a model's flows whose leases have ended, which would hold it in place."""
        with self._ledger.database.read() as connection:
            names = flows.links_with_ended(connection, model, self._ledger.clock())
        self._settle(names)

    def headroom(self, name: str, model: str, version: int | None) -> Headroom:
        """How many more flows of a model the link would admit now."""
        link, calculator = self.find(name), self._ledger.calculator
        with self._ledger.database.read() as connection:
            ref = ModelVersionRef.of(versions.find(connection, model, version))
        try:
            calculator.check_size(link.counts + Counter([ref]), f"The link {name!r}")
        except LimitExceededError as limit:
            return Headroom(ref, 0, (BurstgateWarning(limit.code, limit.detail),))
        count = calculator.headroom(link, ref)
        full = calculator.status(Question.of(link.promise, link.traffic + Counter({ref: max(count, 1)})))
        return Headroom(ref, count, full.warnings)

    def decisions(self, name: str, before: int | None, limit: int) -> list[Decision]:
        """A link's log, newest first."""
        with self._ledger.database.read() as connection:
            links.find(connection, name)
            return decisions.page(connection, name, before, limit)

    def _settle(self, names: set[str]) -> dict[str, Link]:
        settled = {}
        for name in names:
            with suppress(NotFoundError):  # It was deleted meanwhile.
                settled[name] = self._ledger.settle(name)
        return settled
