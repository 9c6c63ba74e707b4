"""One transaction on some links.

Every writer goes the same way, so none can wait for another in a circle: the path, then its links by name,
then the model version, and only then any row of a flow.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property

from sqlalchemy import Connection, bindparam, select

from burstgate.admission.calculator import Calculator, Question
from burstgate.admission.records import Decision, Link, LinkStatus, ModelVersionRef
from burstgate.admission.rows import decisions, flows, links
from burstgate.catalog import versions
from burstgate.errors import NotFoundError
from burstgate.store.tables.models import model_versions

_HOLD_VERSION = (
    select(model_versions.c.id)
    .where(model_versions.c.id == bindparam("id"))
    .with_for_update(read=True, key_share=True)
)


class SlowQuestionsError(Exception):
    """Ends a transaction, so that these are answered while it holds no lock."""

    def __init__(self, questions: Sequence[Question]) -> None:
        self.questions = questions


class LinkTransaction:
    """One transaction on some links."""

    def __init__(
        self,
        calculator: Calculator,
        connection: Connection,
        clock: Callable[[], float],
        kept_decisions: int,
        hasty: bool,
    ) -> None:
        self.connection = connection
        self.calculator = calculator
        self._clock, self._kept_decisions = clock, kept_decisions
        self._hasty = hasty
        self._saved: dict[str, Link] = {}

    @cached_property
    def now(self) -> float:
        """The time of the whole transaction. Ask once the links are locked."""
        return self._clock()

    def lock(self, names: Collection[str], unless_deleted: Collection[str] = ()) -> dict[str, Link]:
        """Lock links, and give them as they were saved."""
        for name in sorted({*names, *unless_deleted}):
            try:
                self._saved[name] = links.find(self.connection, name, lock=True)
            except NotFoundError:
                if name in names:
                    raise
        return dict(self._saved)

    def hold_version(self, model: str, version: int | None) -> ModelVersionRef:
        """A version of a model, the latest by default, which cannot be deleted during this transaction."""
        while True:
            found = versions.find(self.connection, model, version)
            if self.connection.dialect.name == "sqlite" or self.connection.scalar(
                _HOLD_VERSION, {"id": found.id}
            ):
                return ModelVersionRef.of(found)

    def up_to_date(self, link: Link) -> Link:
        """A locked link with its background's latest version, and without the flows whose leases ended."""
        if link.background is not None:
            link = replace(
                link, background=ModelVersionRef.of(versions.find(self.connection, link.background.model))
            )
        if link.first_expiry is not None and link.first_expiry <= self.now:
            counts = link.counts - flows.remove_ended(self.connection, link.name, link.counts, self.now)
            link = replace(link, counts=counts, first_expiry=flows.first_expiry(self.connection, link.name))
        return link

    def statuses(self, changed: Sequence[Link]) -> list[LinkStatus]:
        """How each link fares with the traffic that it lists."""
        questions = [Question.about(link) for link in changed]
        if self._hasty and not all(map(self.calculator.is_quick, questions)):
            raise SlowQuestionsError(questions)
        return [self.calculator.status(question, self.connection) for question in questions]

    def save(self, link: Link) -> Link:
        """Store a locked link, with the status that follows from its traffic."""
        link = replace(link, status=self.statuses([link])[0])
        if link != self._saved[link.name]:
            links.save(self.connection, link)
        return link

    def log(self, decision: Decision) -> None:
        """Add to the log of a locked link."""
        decisions.add(self.connection, decision, self._kept_decisions)
