"""Reports of a live link's traffic, and its history."""

from dataclasses import replace

from burstgate import live
from burstgate.admission.ledger import Ledger
from burstgate.admission.records import Link
from burstgate.admission.rows import flows, history, links
from burstgate.admission.transaction import LinkTransaction
from burstgate.errors import ConflictError
from burstgate.schemas.live import History, HistoryPoint, LiveSettings, Receipt, Report, ReportingTerms


class Reports:
    """The measurements of all live links. Every method may block."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def add(self, name: str, report: Report) -> Receipt:
        """Count a report, from the next decision on."""
        return self._ledger.transact(lambda transaction: _add(transaction, name, report), even_if_gone=True)

    def terms(self, name: str) -> ReportingTerms:
        """The bin that a link's reports must have, and how often they must come."""
        with self._ledger.database.read() as connection:
            settings = _live_settings(links.find(connection, name))
        return ReportingTerms(bin_seconds=settings.bin, stale_after_seconds=settings.stale_seconds)

    def history(self, name: str) -> History:
        """A link's recent past."""
        with self._ledger.database.read() as connection:
            _live_settings(link := links.find(connection, name))
            return History(
                link=name,
                capacity_bps=link.settings.capacity,
                target=link.settings.target,
                measure=link.settings.measure,
                p95_bps=history.p95_bps(connection, name),
                points=[HistoryPoint.model_validate(point) for point in history.points(connection, name)],
            )


def _add(transaction: LinkTransaction, name: str, report: Report) -> Receipt:
    link, connection = transaction.lock_one(name), transaction.connection
    settings = _live_settings(link)
    assert link.measurements is not None
    is_stale = link.live_state(transaction.now) == "stale"
    hearing = live.Hearing(link.measurements, report, is_stale)
    if hearing.outcome == "counted":
        settled = flows.settle(connection, link, hearing.until) if link.settling else link.settling
        link = replace(link, settling=link.settling - settled, reported_at=transaction.now)
    measurements, steps = hearing.apply(link.settings, transaction.calculator.declared(link, connection))
    history.add(connection, link, steps)
    transaction.save(replace(link, measurements=measurements))
    return Receipt(
        bin_seconds=settings.bin,
        stale_after_seconds=settings.stale_seconds,
        outcome=hearing.outcome,
        new_bins=hearing.new_bins,
    )


def _live_settings(link: Link) -> LiveSettings:
    if link.settings.live is None:
        raise ConflictError(
            f'The link {link.name!r} is not live: put it again with "live": {{"bin": "10ms"}}, '
            "or another width of the measurements' bins."
        )
    return link.settings.live
