"""The arithmetic of admission: how a mix of stored models fares on a link."""

from collections import Counter
from collections.abc import Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from sqlalchemy import Connection

from burstgate import queueing
from burstgate.admission.records import Link, LinkStatus, ModelVersionRef, Promise
from burstgate.catalog.cache import Cache
from burstgate.catalog.models import ModelCatalog
from burstgate.errors import LimitExceededError
from burstgate.queueing import Load
from burstgate.schemas.vocabulary import MOST_FLOWS

_KEPT_ANSWERS = 4096


class Question(NamedTuple):
    """A promise, and a count of flows for each of some model version ids. Its answer never changes."""

    promise: Promise
    mix: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, promise: Promise, counts: Counter[ModelVersionRef]) -> "Question":
        return cls(promise, mix_of(counts))

    @classmethod
    def about(cls, link: Link) -> "Question":
        return cls.of(link.promise, link.traffic)

    @property
    def family(self) -> Hashable:
        """Shared by questions that are answered from much the same tables."""
        version_ids = tuple(version_id for version_id, _ in self.mix)
        return self.promise, version_ids, sum(count for _, count in self.mix).bit_length()


def mix_of(counts: Counter[ModelVersionRef]) -> tuple[tuple[int, int], ...]:
    """Counts by version id, in a fixed order."""
    return tuple(sorted((ref.version_id, count) for ref, count in counts.items()))


class Calculator:
    """Answers questions, and remembers the latest answers. Inside a transaction, pass its connection."""

    def __init__(self, models: ModelCatalog, most_models: int) -> None:
        self._models = models
        self._most_models = most_models
        self._statuses: Cache[Question, LinkStatus] = Cache(_KEPT_ANSWERS)
        self._headrooms: Cache[tuple[Question, int], int] = Cache(_KEPT_ANSWERS)
        self._families: Cache[Hashable, bool] = Cache(_KEPT_ANSWERS)
        self._spare_thread = ThreadPoolExecutor(1, "anticipate")
        self._ahead: Future[LinkStatus] | None = None

    def is_quick(self, question: Question) -> bool:
        """Whether the answer is known, or the tables that it takes have been made."""
        return (
            not question.mix
            or self._statuses.peek(question) is not None
            or (
                self._families.peek(question.family) is not None
                and all(self._models.is_built(version_id) for version_id, _ in question.mix)
            )
        )

    def status(self, question: Question, connection: Connection | None = None) -> LinkStatus:
        """How the link fares with the mix."""
        if not question.mix:
            return LinkStatus()
        if (known := self._statuses.peek(question)) is not None:
            return known
        # The models come first: a thread that others wait for must not itself wait for a connection.
        promise, loads = question.promise, self.loads(question.mix, connection)

        def work_out() -> LinkStatus:
            load = queueing.combine(loads)
            tail = queueing.tail(load, promise.capacity_bps, promise.buffer_bytes, promise.method)
            if tail.stable:
                self._families.put(question.family, True)
            return LinkStatus.of(tail)

        return self._statuses.get(question, work_out)

    def anticipate(self, question: Question) -> None:
        """Start on a question that is likely to come next, unless the last such is still being answered."""
        if self._statuses.peek(question) is None and (self._ahead is None or self._ahead.done()):
            self._ahead = self._spare_thread.submit(self.status, question)

    def headroom(self, link: Link, ref: ModelVersionRef) -> int:
        """How many more flows of a model version the link would admit."""
        question, promise = Question.about(link), link.promise

        def search() -> int:
            present, load = self.loads(question.mix), self._models.model(ref.version_id).load
            return queueing.headroom(
                present, load, promise.capacity_bps, promise.buffer_bytes, promise.target, promise.method
            )

        return min(self._headrooms.get((question, ref.version_id), search), MOST_FLOWS - link.flow_count)

    def loads(
        self, mix: tuple[tuple[int, int], ...], connection: Connection | None = None
    ) -> list[tuple[Load, int]]:
        """The load of each version in a mix, with its count."""
        return [(self._models.model(version_id, connection).load, count) for version_id, count in mix]

    def check_size(self, counts: Counter[ModelVersionRef], subject: str) -> None:
        """Refuse a mix that is past the limits which bound the cost of an answer."""
        if len(counts) > self._most_models:
            raise LimitExceededError(
                f"{subject} would have {len(counts)} different model versions, and the limit is "
                f"{self._most_models}: let flows share a model, or raise BURSTGATE_MAX_LINK_MODELS.",
                limit=self._most_models,
            )
        if counts.total() > MOST_FLOWS:
            raise LimitExceededError(
                f"{subject} would have {counts.total()} flows, and the limit is {MOST_FLOWS}: "
                "let one model stand for many of them.",
                limit=MOST_FLOWS,
            )
