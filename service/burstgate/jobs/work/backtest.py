"""The backtest job: kinds of model fitted to a stored trace, and scored against its replay."""

from typing import ClassVar

from burstgate.catalog.traces import StoredTrace, load_trace
from burstgate.experiments.backtest import BacktestOptions, backtest, check_backtest
from burstgate.experiments.packets import count_in_trace
from burstgate.jobs.work.plan import Outcome, Plan, Workplace
from burstgate.processes.child_process import report_progress
from burstgate.schemas.jobs import JobType
from burstgate.warnings import BurstgateWarning

_SUMMARY = {"best_kind", "best_method", "safe_kind", "safe_held", "summary"}


class BacktestPlan(Plan):
    """Backtest a stored trace."""

    type: ClassVar[JobType] = "backtest"
    trace: StoredTrace
    options: BacktestOptions

    def check(self) -> list[BurstgateWarning]:
        packets = count_in_trace(self.trace.total_bytes, self.trace.packets)
        check_backtest(self.trace.bins, self.options, packets)
        return []

    def perform(self, place: Workplace) -> Outcome:
        found = backtest(load_trace(place.files, self.trace), self.options, report_progress)
        return Outcome.of_report(found, _SUMMARY, found.warnings)
