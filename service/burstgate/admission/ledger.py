"""Runs work on links in transactions, and keeps slow arithmetic out of their locks."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from sqlalchemy import Connection

from burstgate.admission.calculator import Calculator
from burstgate.admission.transaction import LinkTransaction, SlowQuestionsError
from burstgate.errors import NotFoundError
from burstgate.store.database import Database

Result = TypeVar("Result")

_HASTY_ATTEMPTS = 4


class Ledger:
    """The links in a database."""

    def __init__(self, database: Database, calculator: Calculator, kept_decisions: int) -> None:
        self.database = database
        self.calculator = calculator
        self.kept_decisions = kept_decisions
        self.clock: Callable[[], float] = time.time

    def transact(self, work: Callable[[LinkTransaction], Result], even_if_gone: bool = False) -> Result:
        """Do ``work`` in one transaction, which is undone if the caller has hung up, unless ``even_if_gone``.

        Tables for a model or a mix that is new to this process can take seconds. When the work needs some, it
        is undone, they are made with no lock held, and it starts again. The last attempt always goes through.
        """

        def attempt(hasty: bool) -> Result:
            return self.database.transact(
                lambda connection: work(self._begin(connection, hasty)), even_if_gone
            )

        for _ in range(_HASTY_ATTEMPTS):
            try:
                return attempt(hasty=True)
            except SlowQuestionsError as slow:
                questions = slow.questions
            with suppress(NotFoundError):  # The next attempt sees that the model is gone.
                for question in questions:
                    self.calculator.status(question)
        return attempt(hasty=False)

    def _begin(self, connection: Connection, hasty: bool) -> LinkTransaction:
        return LinkTransaction(self.calculator, connection, self.clock, self.kept_decisions, hasty)
