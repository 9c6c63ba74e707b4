"""Traces and models in this process, worked on by the functions that the service's routes call."""

import asyncio
from functools import cached_property
from typing import Any

from burstgate import models
from burstgate.api import answers, documents, views
from burstgate.catalog import work
from burstgate.catalog.traces import TraceFacts
from burstgate.catalog.versions import FORMAT
from burstgate.cli.shell.progress import progress
from burstgate.cli.shell.run import Run
from burstgate.cli.sources.base import Drawn, Order, document_of
from burstgate.experiments.backtest import Backtest, BacktestOptions, backtest
from burstgate.experiments.simulation import Simulation, SimulationOptions, simulate
from burstgate.jobs.work import perform
from burstgate.jobs.work.plan import ModelCopy, Workplace
from burstgate.jobs.work.synthesis import SynthesisPlan
from burstgate.processes.child_process import ChildProcess
from burstgate.schemas.answers import (
    Answer,
    BufferQuery,
    CapacityQuery,
    CurvesAnswer,
    CurvesBody,
    TailQuery,
)
from burstgate.schemas.models import ModelBody
from burstgate.schemas.traces import TraceSummary, ViewQuery
from burstgate.store.arrays import StoredArray
from burstgate.traffic import Trace
from burstgate.traffic.analysis import Analysis, AnalysisOptions, analyze


class LocalModel:
    def __init__(self, run: Run, document: ModelBody) -> None:
        self._run, self._model = run, documents.build(document)
        full = {"bin": None, "bin_seconds": document.width, "parameters": self._model.parameters()}
        self.document = document.model_copy(
            update=full | {"mean_bps": self._model.mean_bps, "format": FORMAT}
        )

    def tail(self, query: TailQuery) -> Answer:
        return answers.tail(self._model.load, query, self.document.version)

    def capacity(self, query: CapacityQuery) -> Answer:
        return answers.capacity(self._model.load, query, self.document.version)

    def buffer(self, query: BufferQuery) -> Answer:
        return answers.buffer(self._model.load, query, self.document.version)

    def curves(self, body: CurvesBody) -> CurvesAnswer:
        return answers.curves(self._model.load, body, self.document.version)

    def synthesize(self, order: Order) -> Drawn:
        width = self.document.width
        copy = ModelCopy(kind=self.document.kind, bin_seconds=width, parameters=self.document.parameters)
        plan = SynthesisPlan(model=copy, length=order.length, seed=order.seed, options=order.options)
        warnings = plan.check()
        place = Workplace(self._run.folder, str(self._run.folder), "result.npy")
        self._run.cleanup.callback((child := ChildProcess(niceness=0)).close)
        with progress("Drawing") as done:
            outcome = child.call(perform, plan.type, plan.model_dump(mode="json"), place, watch=done)
        summary = outcome.summary or {}
        with progress("Writing"):
            asyncio.run(_write(StoredArray(place.files.open(place.result_key)), summary, order))
        view = None
        if order.with_view:
            view = views.view(
                StoredArray(place.files.open(place.result_key)), width, ViewQuery.model_validate({})
            )
        return Drawn(summary, [*warnings, *outcome.warnings], view)


async def _write(array: StoredArray, summary: dict[str, Any], order: Order) -> None:
    from burstgate.api.downloads import download

    times = None if "time_seconds" in summary["columns"] else summary["bin_seconds"]
    async for piece in download(array, order.format, "", summary["columns"], times).body_iterator:
        order.file.write(piece.encode() if isinstance(piece, str) else piece)


class LocalTrace:
    def __init__(self, run: Run, source: work.FromFile | work.FromStorage) -> None:
        self._run, self._source = run, source

    @cached_property
    def _read(self) -> tuple[Trace, TraceFacts]:
        with progress("Reading"):
            return self._source.read()

    def summary(self) -> TraceSummary:
        return TraceSummary.model_validate(self._read[1])

    def peak_bps(self) -> float:
        trace = self._read[0]
        return float(trace.bytes.max()) * 8 / trace.bin_seconds

    def analyze(self, options: AnalysisOptions) -> Analysis:
        trace = self._read[0]
        with progress("Analysing"):
            return analyze(trace, options)

    def replay(self, options: SimulationOptions) -> Simulation:
        trace = self._read[0]
        with progress("Replaying") as done:
            return simulate(trace, options, progress=done)

    def backtest(self, options: BacktestOptions) -> Backtest:
        trace = self._read[0]
        with progress("Backtesting") as done:
            return backtest(trace, options, done)

    def fit(self, kind: models.Kind, options: models.FitOptions, name: str | None = None) -> LocalModel:
        read = self._read
        with progress("Fitting"):
            document = ModelBody.model_validate(vars(work.fit_read(read, kind, options)))
        if name is not None:
            document = document_of(self._run.store(create=True).client.put_model(name, document))
        return LocalModel(self._run, document)
