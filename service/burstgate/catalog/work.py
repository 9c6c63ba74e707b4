"""The heavy steps on a trace. Arguments and results are small, so each can run in a child process."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from burstgate import models
from burstgate.catalog.traces import StoredTrace, TraceFacts, load_trace, save_trace
from burstgate.experiments import evidence
from burstgate.store.files import FileStore, needing_room
from burstgate.traffic import Trace
from burstgate.traffic.analysis import Analysis, AnalysisOptions, analyze
from burstgate.traffic.readers import Reading, ReadLimits, ReadOptions, read_trace
from burstgate.warnings import BurstgateWarning


@dataclass(frozen=True)
class FromFile:
    """A trace in a file as someone saved it."""

    path: Path
    options: ReadOptions
    limits: ReadLimits

    def read(self) -> tuple[Trace, TraceFacts]:
        with needing_room():
            reading = read_trace(self.path, self.options, self.limits)
        return reading.trace, facts_of(reading)


@dataclass(frozen=True)
class FromStorage:
    """A stored trace, and the URL of the storage that holds it."""

    stored: StoredTrace
    storage: str

    def read(self) -> tuple[Trace, TraceFacts]:
        return load_trace(FileStore(self.storage), self.stored), self.stored


@dataclass(frozen=True)
class Fit:
    """A fitted model as plain data, with the warnings of the reading and of the fit."""

    kind: str
    parameters: dict[str, Any]
    trace: TraceFacts
    warnings: list[BurstgateWarning]

    def build(self) -> models.Model:
        """The model."""
        return models.build(self.kind, self.trace.bin_seconds, self.parameters)

    @property
    def source(self) -> dict[str, Any]:
        """What a model records of the trace that it was fitted to."""
        facts = {name: getattr(self.trace, name) for name in ("bins", "total_bytes", "packets", "read_as")}
        return {"trace": self.trace.name if isinstance(self.trace, StoredTrace) else None, **facts}


def facts_of(reading: Reading) -> TraceFacts:
    """The totals of a trace that was read, and how it was understood."""
    trace = reading.trace
    return TraceFacts(
        bins=len(trace),
        bin_seconds=trace.bin_seconds,
        total_bytes=float(trace.bytes.sum()),
        packets=None if trace.packets is None else float(trace.packets.sum()),
        read_as=reading.read_as.model_dump(mode="json"),
        warnings=list(reading.warnings),
    )


def convert(source: FromFile, target: Path) -> TraceFacts:
    """Read a file, and save its trace in the stored form."""
    trace, facts = source.read()
    with needing_room():
        save_trace(trace, target)
    return facts


def fit(source: FromFile | FromStorage, kind: str, options: models.FitOptions) -> Fit:
    """Read a trace and fit a model to it."""
    trace, facts = source.read()
    fitted = models.fit(kind, trace, options)
    return Fit(kind, fitted.model.parameters(), facts, [*facts.warnings, *fitted.warnings])


def analysis(source: FromFile | FromStorage, options: AnalysisOptions) -> Analysis:
    """Read a trace and analyse it."""
    return analyze(source.read()[0], options)


def replay(source: FromFile | FromStorage, capacity_bps: float, buffer_bytes: float) -> evidence.Replay:
    """Read a trace and play it through a queue."""
    return evidence.replay(source.read()[0], capacity_bps, buffer_bytes)
