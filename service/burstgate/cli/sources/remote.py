"""Traces and models on a service. A file is stored there under a passing name until the run ends."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from burstgate.cli.shell.progress import progress
from burstgate.cli.shell.report import note
from burstgate.cli.shell.run import Run
from burstgate.cli.sources.base import Drawn, Order, document_of
from burstgate.client import JobFailedError, NoReplyError
from burstgate.errors import BurstgateError
from burstgate.experiments.backtest import Backtest, BacktestOptions
from burstgate.experiments.simulation import Simulation, SimulationOptions
from burstgate.models import FitOptions, Kind
from burstgate.schemas.answers import (
    Answer,
    BufferQuery,
    CapacityQuery,
    CurvesAnswer,
    CurvesBody,
    TailQuery,
)
from burstgate.schemas.jobs import JobReply
from burstgate.schemas.models import ModelBody, ModelReply
from burstgate.schemas.traces import TraceReply, TraceSummary
from burstgate.traffic.analysis import Analysis, AnalysisOptions
from burstgate.traffic.readers import ReadOptions

_PASSING = "cli-tmp-"
_UNSTORED = {"name": None, "version": None, "created_at": None}


class RemoteModel:
    def __init__(self, run: Run, stored: ModelReply, passing: bool = False) -> None:
        self._run, self._client, self._stored = run, run.store().client, stored
        self.document = document_of(stored).model_copy(update=_UNSTORED if passing else {})

    @classmethod
    def of(cls, run: Run, document: ModelBody) -> "RemoteModel":
        """A model that the service does not have yet."""
        client = run.store().client
        return cls(run, client.put_model(_passing_name(run, client.delete_model), document), passing=True)

    def tail(self, query: TailQuery) -> Answer:
        return self._answer(self._client.tail, query)

    def capacity(self, query: CapacityQuery) -> Answer:
        return self._answer(self._client.capacity, query)

    def buffer(self, query: BufferQuery) -> Answer:
        return self._answer(self._client.buffer, query)

    def curves(self, body: CurvesBody) -> CurvesAnswer:
        pinned = body.model_copy(update={"version": self._stored.version})
        return self._client.curves(self._stored.name, **_fields(pinned))

    def synthesize(self, order: Order) -> Drawn:
        fields = _fields(order.options) | {"length": order.length, "seed": order.seed}
        job = self._client.synthesize(self._stored.name, version=self._stored.version, **fields)
        job = _finished(self._run, job, "Drawing")
        with progress("Downloading") as done:
            self._client.download_result(job, order.file, format=order.format, progress=done)
        return Drawn(
            job.summary or {}, job.warnings, self._client.view_result(job) if order.with_view else None
        )

    def _answer(self, ask: Callable[..., Answer], query: BaseModel) -> Answer:
        fields = _fields(query) | {"version": self._stored.version}
        del fields["terms"]
        return ask(self._stored.name, **fields).model_copy(update={"version": self.document.version})


@dataclass(frozen=True)
class Unsent:
    """A file that the service does not have yet."""

    path: Path
    reading: ReadOptions


class RemoteTrace:
    def __init__(self, run: Run, trace: TraceReply | Unsent) -> None:
        self._run, self._client, self._trace = run, run.store().client, trace
        self._is_file = isinstance(trace, Unsent)

    def summary(self) -> TraceSummary:
        return TraceSummary.model_validate(self._stored().model_dump())

    def peak_bps(self) -> float:
        return self._client.view(self._stored().name, points=1).peak_bps[0]

    def analyze(self, options: AnalysisOptions) -> Analysis:
        name = self._stored().name
        with progress("Analysing"):
            return self._client.analyze(name, **_fields(options))

    def replay(self, options: SimulationOptions) -> Simulation:
        job = self._client.simulate(trace=self._stored().name, **_fields(options))
        return self._client.simulation_result(_finished(self._run, job, "Replaying"))

    def backtest(self, options: BacktestOptions) -> Backtest:
        job = self._client.backtest(self._stored().name, **_fields(options))
        return self._client.backtest_result(_finished(self._run, job, "Backtesting"))

    def fit(self, kind: Kind, options: FitOptions, name: str | None = None) -> RemoteModel:
        if isinstance(self._trace, Unsent):
            given = {"traffic": self._trace.path, **_fields(self._trace.reading)}
        else:
            given = {"trace": self._trace.name}
        place = name or _passing_name(self._run, self._client.delete_model)
        with progress("Fitting") as done:
            stored = self._client.fit(place, kind=kind, progress=done, **given, **_fields(options))
        if self._is_file and stored.source:
            stored.source.trace = None
        return RemoteModel(self._run, stored, passing=name is None)

    def _stored(self) -> TraceReply:
        if isinstance(unsent := self._trace, Unsent):
            name = _passing_name(self._run, self._client.delete_trace)
            with progress("Uploading") as done:
                unsent = self._client.put_trace(name, unsent.path, progress=done, **_fields(unsent.reading))
            self._trace = unsent
        return unsent


def _fields(options: BaseModel) -> dict[str, Any]:
    return options.model_dump(mode="json", exclude_none=True)


def _finished(run: Run, job: JobReply, doing: str) -> JobReply:
    client = run.store().client
    _delete_at_end(run, client.delete_job, job.id)
    try:
        with progress(doing) as done:
            return client.wait(job, progress=done)
    except JobFailedError as error:
        raise (error.__cause__ or error) from None


def _passing_name(run: Run, delete: Callable[[str], None]) -> str:
    _delete_at_end(run, delete, name := _PASSING + secrets.token_hex(8))
    return name


def _delete_at_end(run: Run, delete: Callable[[str], None], name: str) -> None:
    def end(_kind: object, failure: BaseException | None, _traceback: object) -> None:
        try:
            if not (isinstance(failure, NoReplyError) and not failure.may_have_arrived):
                delete(name)
        except BurstgateError as error:
            if error.code not in ("not_found", "unauthorized", "forbidden", "unexpected_reply"):
                note(f"{name} may be left on the service. {error.detail}")

    run.cleanup.push(end)
