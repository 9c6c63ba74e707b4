"""Questions about a mix of flows that is on no link."""

from collections import Counter
from collections.abc import Sequence

from burstgate import queueing
from burstgate.admission.calculator import Calculator, mix_of
from burstgate.admission.records import Demand, ModelVersionRef
from burstgate.catalog import versions
from burstgate.queueing import Load
from burstgate.store.database import Database


class Planner:
    """Turns lists of stored models into loads."""

    def __init__(self, database: Database, calculator: Calculator) -> None:
        self._database = database
        self._calculator = calculator

    def combine(
        self, demands: Sequence[Demand], overhead: float = 0.0
    ) -> tuple[Load, Counter[ModelVersionRef]]:
        """The load of all the flows together, and the versions that it rests on. This may block."""
        counts = Counter[ModelVersionRef]()
        with self._database.read() as connection:
            for demand in demands:
                counts[ModelVersionRef.of(versions.find(connection, demand.model, demand.version))] += (
                    demand.count
                )
        self._calculator.check_size(counts, "The mix")
        return queueing.combine(self._calculator.loads(mix_of(counts)), overhead), counts
