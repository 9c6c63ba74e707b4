"""What the verbs can ask of a trace and of a model, wherever it is."""

from dataclasses import dataclass
from typing import Any, BinaryIO, Protocol

from burstgate.client.traces import Format
from burstgate.experiments.backtest import Backtest, BacktestOptions
from burstgate.experiments.simulation import Simulation, SimulationOptions
from burstgate.models import FitOptions, Kind, SynthesisOptions
from burstgate.schemas.answers import (
    Answer,
    BufferQuery,
    CapacityQuery,
    CurvesAnswer,
    CurvesBody,
    TailQuery,
)
from burstgate.schemas.models import ModelBody, ModelReply
from burstgate.schemas.traces import TraceSummary, View
from burstgate.traffic.analysis import Analysis, AnalysisOptions
from burstgate.warnings import BurstgateWarning


@dataclass(frozen=True)
class Order:
    """A synthetic trace to draw, and where it goes."""

    length: int
    seed: int
    options: SynthesisOptions
    file: BinaryIO
    format: Format
    with_view: bool


@dataclass(frozen=True)
class Drawn:
    """What was drawn: a synthesis job's summary and warnings."""

    summary: dict[str, Any]
    warnings: list[BurstgateWarning]
    view: View | None


class AnyModel(Protocol):
    document: ModelBody
    """Its name and version are None unless it is stored."""

    def tail(self, query: TailQuery) -> Answer: ...
    def capacity(self, query: CapacityQuery) -> Answer: ...
    def buffer(self, query: BufferQuery) -> Answer: ...
    def curves(self, body: CurvesBody) -> CurvesAnswer: ...
    def synthesize(self, order: Order) -> Drawn: ...


class AnyTrace(Protocol):
    def summary(self) -> TraceSummary: ...
    def peak_bps(self) -> float: ...
    def analyze(self, options: AnalysisOptions) -> Analysis: ...
    def replay(self, options: SimulationOptions) -> Simulation: ...
    def backtest(self, options: BacktestOptions) -> Backtest: ...

    def fit(self, kind: Kind, options: FitOptions, name: str | None = None) -> AnyModel:
        """A model of the trace. It is stored only if it is given a name."""


def document_of(stored: ModelReply) -> ModelBody:
    """A stored model in the form that any model has here."""
    return ModelBody.model_validate(stored.model_dump(mode="json"))
