"""Links as they are now. Reading takes no lock and writes nothing: what time has changed is worked out."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from sqlalchemy import Connection

from burstgate.admission.calculator import Question
from burstgate.admission.ledger import Ledger
from burstgate.admission.records import Link, ModelVersionRef
from burstgate.admission.rows import flows, history
from burstgate.catalog import versions
from burstgate.errors import NotFoundError
from burstgate.live import is_drift
from burstgate.schemas.live import LiveReply

Select = Callable[[Connection], Sequence[Link]]


@dataclass(frozen=True, slots=True)
class LinkView:
    """A link with its present status, and its measured figures if it is live."""

    link: Link
    live: LiveReply | None


def present(connection: Connection, found: Sequence[Link], now: float) -> list[Link]:
    """Saved links with their backgrounds' latest versions, and without the flows whose leases have ended."""
    latest = cache(lambda model: ModelVersionRef.of(versions.find(connection, model)))
    return [
        link.with_background(latest(link.background.model)) if link.background else link
        for link in flows.without_ended(connection, found, now)
    ]


def views(ledger: Ledger, select: Select) -> list[LinkView]:
    """The links that ``select`` finds."""
    with suppress(NotFoundError):  # A flow may be released, and its model deleted, while they are assessed.
        return _views(ledger, select)
    return _views(ledger, select)


def _views(ledger: Ledger, select: Select) -> list[LinkView]:
    calculator, now = ledger.calculator, ledger.clock()
    with ledger.database.read() as connection:
        found = present(connection, select(connection), now)
        rates = {
            link.name: (
                sum(each.mean_bps * each.count for each in calculator.declared(link, connection)),
                history.p95_bps(connection, link.name),
            )
            for link in found
            if link.measurements
        }
    shown = []
    for link in found:
        question = Question.about(link, now)
        if link.status_is != "current" or link.measurements:
            link = link.with_status(calculator.status(question))
        live = (
            _live(link, now, *rates[link.name], calculator.needed_capacity(question))
            if link.measurements
            else None
        )
        shown.append(LinkView(link, live))
    return shown


def _live(
    link: Link, now: float, declared_bps: float, p95_bps: float | None, needed_bps: float | None
) -> LiveReply:
    settings, measured = link.settings.live, link.measurements
    assert settings is not None
    assert measured is not None
    return LiveReply(
        state=link.live_state(now),
        bin_seconds=settings.bin,
        stale_after_seconds=settings.stale_seconds,
        settle_seconds=settings.settle,
        least_share=settings.least_share,
        reported_at=link.reported_at,
        measured_bps=measured.measured_bps,
        declared_bps=declared_bps,
        drift=measured.drift,
        drifted=is_drift(measured.drift),
        overflow=measured.margin.overflow,
        margin=measured.margin.factor,
        p95_bps=p95_bps,
        needed_capacity_bps=needed_bps,
    )
