"""One transaction on some links.

Every writer goes the same way, so none can wait for another in a circle: the path, then its links by name,
then the model version, and only then any row of a flow.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property

from sqlalchemy import Connection, bindparam, select

from burstgate.admission.calculator import Calculator, Question
from burstgate.admission.records import Decision, Link, ModelVersionRef
from burstgate.admission.rows import decisions, flows, links
from burstgate.catalog import versions
from burstgate.errors import NotFoundError
from burstgate.store.database import claim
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
            claim(self.connection, f"link {name}")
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
            link = link.with_background(
                ModelVersionRef.of(versions.find(self.connection, link.background.model))
            )
        if link.first_expiry is not None and link.first_expiry <= self.now:
            link = flows.remove_ended(self.connection, link, self.now)
            link = replace(link, first_expiry=flows.first_expiry(self.connection, link.name))
        return link

    def lock_one(self, name: str) -> Link:
        """Lock a link, and give it up to date."""
        return self.up_to_date(self.lock([name])[name])

    def assessed(self, changed: Sequence[Link]) -> list[Link]:
        """Links with the status that follows from their traffic."""
        questions = [Question.about(link, self.now) for link in changed]
        assessed = []
        for link, question in zip(changed, questions, strict=True):
            status = self.calculator.status_if_quick(question)
            if status is None and self._hasty:
                raise SlowQuestionsError(questions)
            assessed.append(link.with_status(status or self.calculator.status(question, self.connection)))
        return assessed

    def assessed_if_quick(self, link: Link) -> Link:
        """A link with its status if that takes no tables to be made; else as it is, while they are made."""
        if link.status_is == "current" and link.measurements is None:
            return link
        if status := self.calculator.status_if_quick(question := Question.about(link, self.now)):
            return link.with_status(status)
        self.calculator.prepare(question)
        return replace(link, status_is="unknown") if link.measurements else link

    def save(self, link: Link) -> Link:
        """Store a locked link, if it has changed. This does no arithmetic."""
        if link.status_is != "current" and (known := self.calculator.known(Question.about(link, self.now))):
            link = link.with_status(known)
        saved, self._saved[link.name] = self._saved[link.name], link
        if link.measurements is not saved.measurements:
            links.save_measurements(self.connection, link)
            saved = replace(saved, measurements=link.measurements, reported_at=link.reported_at)
        if link != saved:
            links.save(self.connection, link, saved)
        return link

    def log(self, decision: Decision) -> None:
        """Add to the log of a locked link."""
        decisions.add(self.connection, decision, self._kept_decisions)
