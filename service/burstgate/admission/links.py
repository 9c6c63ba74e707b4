"""Links: creating, changing and reading them."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from sqlalchemy import Connection

from burstgate.admission.calculator import Question
from burstgate.admission.ledger import Ledger
from burstgate.admission.reading import LinkView, present, views
from burstgate.admission.records import Decision, Flow, Link, ModelVersionRef
from burstgate.admission.rows import decisions, flows, history, links
from burstgate.admission.transaction import LinkTransaction
from burstgate.catalog import versions
from burstgate.errors import InUseError, LimitExceededError, NotFoundError
from burstgate.live import Measurements
from burstgate.schemas.links import LinkBody
from burstgate.warnings import BurstgateWarning


@dataclass(frozen=True, slots=True)
class Headroom:
    """How many more flows of a model version fit, and the warnings about the link with that many."""

    ref: ModelVersionRef
    flows: int
    warnings: tuple[BurstgateWarning, ...]


@dataclass(frozen=True, slots=True)
class Overview:
    """How many links there are, how many miss their target, and those nearest to missing it."""

    total: int
    overcommitted: int
    fullest: list[LinkView]


class Links:
    """All links. What they show is up to date with leases and backgrounds. Every method may block."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def put(self, name: str, settings: LinkBody) -> tuple[LinkView, bool]:
        """Create a link, or change one and keep its flows. Also tells whether it is new."""

        def work(transaction: LinkTransaction) -> tuple[Link, bool]:
            is_new = False
            while not (locked := transaction.lock([], unless_deleted=[name])):
                is_new = links.add(transaction.connection, Link(name, settings, self._ledger.clock()))
            background = transaction.hold_version(settings.background, None) if settings.background else None
            link = transaction.up_to_date(replace(locked[name], background=background))
            return transaction.save(*transaction.assessed([_changed(transaction, link, settings)])), is_new

        link, is_new = self._ledger.transact(work)
        return (self.view(name) if link.measurements else LinkView(link, None)), is_new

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
        """One link with its present flows. Its status may be an earlier one."""
        with self._ledger.database.read() as connection:
            return present(connection, [links.find(connection, name)], self._ledger.clock())[0]

    def view(self, name: str) -> LinkView:
        """One link, and how it fares."""
        return views(self._ledger, lambda connection: [links.find(connection, name)])[0]

    def page(self, after: str | None = None, limit: int | None = None) -> list[LinkView]:
        """Links by name, all by default. Only those that have changed since a decision cost arithmetic."""
        return views(self._ledger, lambda connection: links.page(connection, after, limit))

    def overview(self, most: int) -> Overview:
        """All links at a glance, with at most ``most`` of them in full. A great many cost little."""

        def of_interest(connection: Connection) -> list[Link]:
            found = [*links.maybe_overcommitted(connection), *links.fullest(connection, most)]
            return list({link.name: link for link in found}.values())

        with self._ledger.database.read() as connection:
            total = links.total(connection)
        shown = views(self._ledger, of_interest)
        shown.sort(
            key=lambda view: (-view.link.status.probability / view.link.settings.target, view.link.name)
        )
        return Overview(total, sum(view.link.overcommitted for view in shown), shown[:most])

    def end_leases(self, model: str) -> None:
        """Delete the rows of a model's flows whose leases have ended, which would hold it in place."""
        with self._ledger.database.read() as connection:
            names = flows.links_with_ended(connection, model, self._ledger.clock())
        for name in names:
            with suppress(NotFoundError):  # It was deleted meanwhile.
                self._ledger.transact(partial(_tidy, name))

    def headroom(self, name: str, model: str, version: int | None) -> Headroom:
        """How many more flows of a model the link would admit now."""
        link, calculator, now = self.find(name), self._ledger.calculator, self._ledger.clock()
        with self._ledger.database.read() as connection:
            ref = ModelVersionRef.of(versions.find(connection, model, version))
        try:
            calculator.check_size(link.counts + Counter([ref]), f"The link {name!r}")
        except LimitExceededError as limit:
            return Headroom(ref, 0, (BurstgateWarning(limit.code, limit.detail),))
        count = calculator.headroom(link, ref, now)
        full = link.with_flow(Flow(name, "", ref, max(count, 1), None, None, now, None, link.settles_at))
        return Headroom(ref, count, calculator.status(Question.about(full, now)).warnings)

    def decisions(self, name: str, before: int | None, limit: int) -> list[Decision]:
        """A link's log, newest first."""
        with self._ledger.database.read() as connection:
            links.find(connection, name)
            return decisions.page(connection, name, before, limit)


def _tidy(name: str, transaction: LinkTransaction) -> None:
    transaction.save(transaction.lock_one(name))


def _changed(transaction: LinkTransaction, link: Link, settings: LinkBody) -> Link:
    """A link with new settings. It keeps its measurements unless their bin changes."""
    measured, link = link.measurements, replace(link, settings=settings)
    if settings.live:
        if measured and measured.bin_seconds == settings.live.bin:
            return link
        fresh = measured.restarted(settings.live.bin) if measured else Measurements(settings.live.bin)
        return replace(link, measurements=fresh, reported_at=None)
    if measured:
        flows.settle(transaction.connection, link, math.inf)
        history.clear(transaction.connection, link.name)
    return replace(link, settling=Counter(), measurements=None, reported_at=None)
