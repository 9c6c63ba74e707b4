"""Flows and paths: admitting, reading and releasing them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from burstgate.admission import deciding, groups
from burstgate.admission.calculator import Question
from burstgate.admission.deciding import Hop, Request, Verdict
from burstgate.admission.ledger import Ledger
from burstgate.admission.records import Demand, Flow
from burstgate.admission.refusals import explain
from burstgate.admission.rows import flows, links
from burstgate.admission.transaction import LinkTransaction
from burstgate.errors import BurstgateError, NotFoundError
from burstgate.schemas.vocabulary import Outcome
from burstgate.store import waits

_GONE = "it was never admitted, was released, or its lease ended."
_MOMENT_SECONDS = 1.0


class Flows:
    """The flows on all links. Every method may block."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.on_decision: Callable[[Outcome], None] = lambda _outcome: None

    def admit(self, request: Request) -> Verdict:
        """Decide and reserve in one step, or raise ``AdmissionDeniedError``."""
        verdict = self._ledger.transact(lambda transaction: deciding.decide(transaction, request))
        if verdict.outcome == "replaced":
            verdict = replace(verdict, hops=[self._assessed(hop) for hop in verdict.hops])
        return self._granted(request, verdict)

    def _assessed(self, hop: Hop) -> Hop:
        """A lower count is stored without arithmetic. Its reply waits a moment for the link's new figures."""
        if hop.link.status_is == "current":
            return hop
        question = Question.about(hop.link, self._ledger.clock())
        status = waits.in_background(lambda: self._ledger.calculator.status(question))
        with suppress(TimeoutError, BurstgateError):  # The change is stored, so this must not fail it.
            return replace(hop, link=hop.link.with_status(status.result(_MOMENT_SECONDS)))
        return hop

    def release(self, flow_id: str, link: str | None) -> None:
        """End a flow on a link; without a link, end the path of that id."""

        def work(transaction: LinkTransaction) -> None:
            locked, held = deciding.lock_flow(
                transaction, flow_id, [link] if link else [], is_path=link is None
            )
            if not held:
                raise _missing(flow_id, link)
            for name, flow in held.items():
                transaction.save(deciding.release(transaction, transaction.up_to_date(locked[name]), flow))

        self._ledger.transact(work, even_if_gone=True)

    def put_group(
        self, link: str, prefix: str, demands: Mapping[str, Demand], ttl_seconds: float | None
    ) -> Verdict:
        """Replace the flows whose ids begin with ``prefix`` by ``demands``, or change nothing and raise."""
        verdict = self._ledger.transact(
            lambda transaction: groups.replace_group(transaction, link, prefix, demands, ttl_seconds)
        )
        return self._granted(None, verdict) if demands else verdict

    def renew_group(self, link: str, prefix: str, ttl_seconds: float | None) -> bool:
        """Give a new lease to the flows whose ids begin with ``prefix``, and say whether there were any."""
        return self._ledger.transact(
            lambda transaction: groups.renew_group(transaction, link, prefix, ttl_seconds)
        )

    def release_group(self, link: str, prefix: str) -> None:
        """End the flows whose ids begin with ``prefix``, if there are any."""
        self._ledger.transact(
            lambda transaction: groups.replace_group(transaction, link, prefix, {}, None), even_if_gone=True
        )

    def _granted(self, request: Request | None, verdict: Verdict) -> Verdict:
        if not (request and request.dry_run):
            self.on_decision(verdict.outcome)
        if verdict.outcome == "refused":
            raise explain(request, verdict, self._ledger.calculator, self._ledger.clock())
        return verdict

    def find(self, flow_id: str, link: str) -> Flow:
        """A flow on a link."""
        with self._ledger.database.read() as connection:
            if flow := flows.find(connection, link, flow_id, self._ledger.clock()):
                return flow
            links.find(connection, link)
        raise _missing(flow_id, link)

    def page(self, link: str, after: str | None, limit: int) -> list[Flow]:
        """A link's flows, by id."""
        with self._ledger.database.read() as connection:
            links.find(connection, link)
            return flows.page(connection, link, after, limit, self._ledger.clock())

    def path(self, path_id: str) -> list[Flow]:
        """A path's flows, hop by hop."""
        with self._ledger.database.read() as connection:
            if hops := flows.path(connection, path_id, self._ledger.clock()):
                return hops
        raise _missing(path_id, None)

    def paths(self, after: str | None, limit: int) -> list[list[Flow]]:
        """Paths, by id."""
        with self._ledger.database.read() as connection:
            return flows.paths(connection, after, limit, self._ledger.clock())


def _missing(flow_id: str, link: str | None) -> NotFoundError:
    if link is None:
        return NotFoundError(f"There is no path {flow_id!r}: {_GONE}")
    return NotFoundError(f"The link {link!r} has no flow {flow_id!r}: {_GONE}")
