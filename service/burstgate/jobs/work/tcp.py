"""The tcp job: senders at a bottleneck, beside a stored trace or a mix of models."""

import math
from pathlib import Path
from typing import ClassVar

import numpy as np

from burstgate.catalog.traces import StoredTrace, TraceFacts, load_trace, save_trace
from burstgate.experiments import packets
from burstgate.experiments.tcp import TcpOptions, check_tcp, simulate_tcp
from burstgate.jobs.work.plan import Mix, Outcome, Plan, Workplace
from burstgate.processes.child_process import report_progress
from burstgate.queueing.packet_queue import Packets
from burstgate.schemas.jobs import JobType
from burstgate.schemas.reading import ReadAs
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning, gravest_first

_SUMMARY = {
    "goodput_bps",
    "loss_ratio",
    "mean_delay_seconds",
    "utilization",
    "fairness",
    "open_loop",
    "bin_seconds",
}


class TcpPlan(Plan):
    """Simulate TCP. The open-loop traffic is ``trace`` or ``flows``, if there is one."""

    type: ClassVar[JobType] = "tcp"
    seed: int
    options: TcpOptions
    trace: StoredTrace | None = None
    flows: Mix = ()
    overhead: float = 0.0

    def check(self) -> list[BurstgateWarning]:
        check_tcp(self.options)
        if self.flows:
            packets.check_flows(self._models(), self.options.duration)
        if self.trace:
            share = self.options.duration / self.trace.duration_seconds
            packets.check_packets(share * packets.count_in_trace(self.trace.total_bytes, self.trace.packets))
        return self._warnings()

    def perform(self, place: Workplace) -> Outcome:
        found, arrivals = simulate_tcp(self.options, self._open_loop(place), self.seed, report_progress)
        save_trace(arrivals, path := place.folder / "arrivals.npy")
        place.files.put(path, place.result_key)
        warnings = gravest_first([*self._warnings(), *found.warnings])
        return Outcome.of_report(found.model_copy(update={"warnings": warnings}), _SUMMARY, found.warnings)

    def _models(self) -> packets.Flows:
        return [(model.build(), count) for model, count in self.flows]

    def _open_loop(self, place: Workplace) -> Packets | None:
        seconds = self.options.duration
        if self.trace:
            frames = self.trace.read_as.get("frames")
            trace = load_trace(place.files, self.trace)[: math.ceil(seconds / self.trace.bin_seconds)]
            return packets.of_trace(packets.on_the_wire(trace, frames, self.overhead), frames).repeated(
                seconds
            )
        rng = np.random.default_rng(self.seed)
        return packets.of_flows(self._models(), seconds, rng, self.overhead) if self.flows else None

    def _warnings(self) -> list[BurstgateWarning]:
        paced_bin = packets.paced_bin_seconds(self._models())
        if self.trace and not self.trace.read_as.get("frames"):
            paced_bin = self.trace.bin_seconds
        delay = self.options.buffer.size(self.options.capacity) * 8 / self.options.capacity
        warnings = packets.about_wide_bins(paced_bin, delay)
        if self.trace and self.trace.duration_seconds < self.options.duration:
            detail = f"The trace lasts {self.trace.duration_seconds:.3g} s, so it is played again and again."
            warnings.append(BurstgateWarning("trace_repeated", detail, "note"))
        return warnings


def arrival_facts(saved: Path, bin_seconds: float) -> TraceFacts:
    """What the catalog records of a job's arriving traffic."""
    amounts, counts = np.load(saved).T
    trace = Trace(amounts, bin_seconds)
    read_as = ReadAs(format="npy", layout="series", rows=len(trace), peak_bps=trace.peak_bps)
    return TraceFacts(
        len(trace), bin_seconds, float(amounts.sum()), float(counts.sum()), read_as.model_dump(), []
    )
