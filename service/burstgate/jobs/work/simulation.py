"""The simulation job: a stored trace, or runs of a mix of models, played through a queue."""

from typing import ClassVar

import numpy as np

from burstgate.catalog.traces import StoredTrace, load_trace
from burstgate.experiments.evidence import replay
from burstgate.experiments.packets import check_packets, count_in_trace
from burstgate.experiments.simulation import SimulationOptions, Source, check_simulation, simulate
from burstgate.jobs.work.plan import Mix, Outcome, Plan, Workplace
from burstgate.processes.child_process import report_progress
from burstgate.schemas.jobs import JobType
from burstgate.schemas.simulation import LEAST_RUN_BINS, Replay, ReplayQuery
from burstgate.store.files import FileStore
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

_SUMMARY = {
    "bins",
    "runs",
    "capacity_bps",
    "utilization",
    "stable",
    "mean_delay_seconds",
    "mean_byte_delay_seconds",
    "max_queue_bytes",
}


class SimulationPlan(Plan):
    """Replay ``trace`` if there is one, or else so many flows of each model."""

    type: ClassVar[JobType] = "simulation"
    trace: StoredTrace | None = None
    flows: Mix = ()
    options: SimulationOptions

    def check(self) -> list[BurstgateWarning]:
        if self.trace is None:
            return check_simulation(self._mix(), self.options)
        if self.options.wants_packets():
            check_packets(count_in_trace(self.trace.total_bytes, self.trace.packets))
        # A few bins at the trace's mean pass or fail the same checks, and spare reading it.
        bins = np.full(min(self.trace.bins, LEAST_RUN_BINS), self.trace.total_bytes / self.trace.bins)
        return check_simulation(Trace(bins, self.trace.bin_seconds), self.options)

    def perform(self, place: Workplace) -> Outcome:
        source = self._mix() if self.trace is None else load_trace(place.files, self.trace)
        found = simulate(source, self.options, self.seed or 0, report_progress)
        return Outcome.of_report(found, _SUMMARY, found.warnings)

    def _mix(self) -> Source:
        return [(model.build(), count) for model, count in self.flows]


def replay_stored(stored: StoredTrace, storage: str, query: ReplayQuery) -> Replay:
    """The quick replay that needs no job."""
    trace, wire = load_trace(FileStore(storage), stored), query.for_trace(stored.read_as)
    return replay(trace, query.capacity, query.buffer.size(query.capacity), query.measure, wire)
