"""The arithmetic of admission: how a mix of stored models fares on a link."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakValueDictionary

from sqlalchemy import Connection

from burstgate import live
from burstgate.admission.records import Counts, Link, LinkStatus, ModelVersionRef
from burstgate.catalog import versions
from burstgate.catalog.models import ModelCatalog, NotBuiltError, keeping_models, only_built
from burstgate.errors import LimitExceededError
from burstgate.numeric.cache import Cache, NotKeptError, making_at_most
from burstgate.queueing import Load
from burstgate.schemas.links import LinkBody
from burstgate.schemas.vocabulary import MOST_FLOWS

_SHARE = 1 / 128
"""Of the caches' budget, for each kind of answer. Every decision leaves one, and few are asked for again."""
_WORTH = 1024
"""Answers are small, and outlast the tables that they were made from."""
_QUICK_TABLES = 48
"""So many small tables take some hundredths of a second, which a link's lock can spare."""

Mix = tuple[tuple[int, int], ...]
"""Counts by model version id, in a fixed order."""
Family = tuple[LinkBody, tuple[int, ...], bool]


class Question(NamedTuple):
    """All that a link's status follows from, so that the answer never changes."""

    settings: LinkBody
    mix: Mix
    measurements: live.Measurements | None = None
    """None unless the link is live and has heard a report."""
    settling: Mix = ()
    is_stale: bool = False

    @classmethod
    def about(cls, link: Link, now: float) -> "Question":
        if (state := link.live_state(now)) == "waiting":
            return cls(link.settings, mix_of(link.traffic))
        return cls(
            link.settings, mix_of(link.traffic), link.measurements, mix_of(link.settling), state == "stale"
        )

    @property
    def family(self) -> Family:
        """Shared by questions that are answered from much the same tables. One flow alone has its own."""
        version_ids = tuple(version_id for version_id, _ in self.mix)
        return self.settings, version_ids, sum(count for _, count in self.mix) > 1


def mix_of(counts: Counts) -> Mix:
    return tuple(sorted((ref.version_id, count) for ref, count in counts.items()))


def _bytes_of(question: Question) -> int:
    return 200 + 100 * len(question.mix)


class Calculator:
    """Answers questions, and remembers the latest answers. Inside a transaction, pass its connection."""

    def __init__(self, models: ModelCatalog, most_models: int) -> None:
        self._models = models
        self._most_models = most_models
        self._statuses = Cache[Question, LinkStatus](lambda _: 300, _bytes_of, _SHARE)
        self._headrooms = Cache[tuple[Question, int], int](
            lambda _: 90, lambda key: _bytes_of(key[0]), _SHARE
        )
        self._families = Cache[Family, bool](lambda _: 200, lambda family: 40 * len(family[1]))
        self._means = Cache[ModelVersionRef, float](lambda _: 200)
        self._making: WeakValueDictionary[Family, threading.Semaphore] = WeakValueDictionary()
        self._spare_thread = ThreadPoolExecutor(1, "prepare")
        self._preparing: Future[LinkStatus] | None = None

    def known(self, question: Question) -> LinkStatus | None:
        """The answer, if it takes no arithmetic. Those of live links soon pass, and are not kept."""
        if question.measurements:
            return None
        return self._statuses.peek(question) if question.mix else LinkStatus()

    def status_if_quick(self, question: Question) -> LinkStatus | None:
        """The answer if it is known, or if the tables that it takes have been made."""
        if (known := self.known(question)) is not None or self._families.peek(question.family) is None:
            return known
        with suppress(NotBuiltError, NotKeptError), only_built(), making_at_most(_QUICK_TABLES):
            return self._work_out(question)
        return None

    @keeping_models()
    def status(self, question: Question, connection: Connection | None = None) -> LinkStatus:
        """How the link fares with the mix."""
        if (known := self.known(question)) is not None:
            return known
        if connection is not None:
            return self._work_out(question, connection)
        # Of the threads that need the same tables, one makes them. None of them holds a link's lock.
        with self._making.setdefault(question.family, threading.Semaphore()):
            return self.known(question) or self._work_out(question)

    def _work_out(self, question: Question, connection: Connection | None = None) -> LinkStatus:
        classes = self._classes(question, connection)
        tail = live.assess(question.settings, classes, question.measurements, question.is_stale)
        status = LinkStatus(
            tail.probability, tail.utilization, tail.critical_time_scale_seconds, tail.warnings
        )
        if tail.stable or question.measurements:
            self._families.put(question.family, True, _WORTH)
        if not question.measurements:
            self._statuses.put(question, status, _WORTH)
        return status

    def prepare(self, question: Question) -> None:
        """Make a question's tables in the background, unless those of another are being made."""
        if self._preparing is None or self._preparing.done():
            self._preparing = self._spare_thread.submit(self.status, question)

    @keeping_models()
    def headroom(self, link: Link, ref: ModelVersionRef, now: float) -> int:
        """How many more flows of a model version the link would admit."""
        question = Question.about(link, now)

        def search() -> int:
            newcomer = live.FlowClass(ref.version_id, self._models.load(ref.version_id), 0)
            return live.headroom(
                link.settings, self._classes(question), newcomer, question.measurements, question.is_stale
            )

        found = search() if question.measurements else self._headrooms.get((question, ref.version_id), search)
        return min(found, MOST_FLOWS - link.flow_count)

    @keeping_models()
    def needed_capacity(self, question: Question) -> float | None:
        """The least capacity with which a live link would keep its target; None before its first report."""
        measured = question.measurements
        return (
            None
            if measured is None
            else live.needed_capacity(question.settings, self._classes(question), measured, question.is_stale)
        )

    def declared(self, link: Link, connection: Connection) -> list[live.Declared]:
        """The mean rates of a link's flows and background. This makes no tables."""
        return [
            live.Declared(ref.version_id, self._mean_bps(ref, connection), count, link.settling[ref])
            for ref, count in sorted(link.traffic.items())
        ]

    def loads(self, mix: Mix, connection: Connection | None = None) -> list[tuple[Load, int]]:
        """The load of each version in a mix, with its count."""
        return [(self._models.load(version_id, connection), count) for version_id, count in mix]

    def _classes(self, question: Question, connection: Connection | None = None) -> list[live.FlowClass]:
        settling = dict(question.settling)
        return [
            live.FlowClass(
                version_id,
                self._models.load(version_id, connection),
                count,
                settling.get(version_id, 0),
            )
            for version_id, count in question.mix
        ]

    def _mean_bps(self, ref: ModelVersionRef, connection: Connection) -> float:
        return self._means.get(
            ref, lambda: versions.find(connection, ref.model, ref.version).mean_bps, _WORTH
        )

    def check_size(self, counts: Counts, subject: str) -> None:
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
