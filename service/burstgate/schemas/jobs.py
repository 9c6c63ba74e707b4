"""The requests that make jobs, and the reply that describes one."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Discriminator, Field, Tag, computed_field, model_validator

from burstgate.errors import InvalidRequestError
from burstgate.schemas.admission import DemandBody
from burstgate.schemas.backtest import BacktestOptions
from burstgate.schemas.base import Body, Instant, Name, Reply, Version, Warnings
from burstgate.schemas.fields import NUMBER, Seconds, Size
from burstgate.schemas.options import SynthesisOptions
from burstgate.schemas.root_path import root_path
from burstgate.schemas.simulation import SimulationOptions
from burstgate.schemas.tcp import TcpOptions

JobType = Literal["synthesis", "simulation", "backtest", "tcp"]
State = Literal["queued", "running", "succeeded", "failed", "cancelled"]

MOST_MODELS = 64

Seed = Annotated[
    int, Field(ge=0, lt=2**63, description="The same seed gives the same result. Chosen if left out."), NUMBER
]


def _exactly_one(request: BaseModel, *names: str) -> None:
    if sum(getattr(request, name) is not None for name in names) != 1:
        raise InvalidRequestError(f"Give exactly one of {', '.join(names[:-1])} and {names[-1]}.")


class SynthesisRequest(SynthesisOptions):
    """Draw a synthetic trace from a model."""

    type: Literal["synthesis"]
    model: Name
    version: Version | None = None
    length: Annotated[int, Field(ge=1, lt=2**63, description="In bins, 2^28 at most."), NUMBER] | None = None
    duration: Seconds | None = Field(None, description="In place of `length`; rounded up to whole bins.")
    seed: Seed | None = None

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        _exactly_one(self, "length", "duration")
        return self

    def bins(self, bin_seconds: float) -> int:
        """The length asked for. Round-off must not add a bin to a duration of whole ones."""
        return self.length or math.ceil((self.duration or 0) / bin_seconds * (1 - 1e-12))


class SimulationRequest(SimulationOptions):
    """Play a stored `trace`, a `model` or a mix of `flows` through a queue."""

    type: Literal["simulation"]
    trace: Name | None = None
    model: Name | None = None
    version: Version | None = None
    flows: list[DemandBody] | None = Field(None, min_length=1, max_length=MOST_MODELS)
    seed: Seed | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        _exactly_one(self, "trace", "model", "flows")
        if self.version is not None and self.model is None:
            raise InvalidRequestError("version goes with model: leave it out, or give it inside each flow.")
        return self


class BacktestRequest(BacktestOptions):
    """Fit several kinds to a stored trace, and compare their answers with its replay."""

    type: Literal["backtest"]
    trace: Name


class OpenLoop(Body):
    """Traffic that does not react to loss or delay. Give one of `trace`, `flows` and `link`."""

    trace: Name | None = Field(None, description="A stored trace; repeated if it is too short.")
    flows: list[DemandBody] | None = Field(
        None, min_length=1, max_length=MOST_MODELS, description="A mix of models."
    )
    link: Name | None = Field(None, description="A link's present flows, with its background and overhead.")
    overhead: Size | None = Field(None, description="Bytes that the link adds to each of these packets.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        _exactly_one(self, "trace", "flows", "link")
        return self


class TcpRequest(TcpOptions):
    """Simulate TCP senders that share a bottleneck, packet by packet."""

    type: Literal["tcp"]
    open_loop: OpenLoop | None = Field(None, description="Traffic beside the senders, such as calls.")
    seed: Seed | None = None


class KeepTraceBody(Body):
    """Where to store the traffic of a job."""

    name: Name = Field(description="Of the trace. An older trace of this name is replaced.")


JobRequest = Annotated[
    Annotated[SynthesisRequest, Tag("synthesis")]
    | Annotated[SimulationRequest, Tag("simulation")]
    | Annotated[BacktestRequest, Tag("backtest")]
    | Annotated[TcpRequest, Tag("tcp")],
    Discriminator(
        lambda body: str(body.get("type")) if isinstance(body, dict) else getattr(body, "type", None),
        custom_error_type="job_type",
        custom_error_message="Send a JSON object whose type is synthesis, simulation, backtest or tcp",
    ),
]

EXAMPLES: dict[str, Any] = {
    "synthesis": {"value": {"type": "synthesis", "model": "lan", "duration": "10min", "seed": 1}},
    "simulation": {
        "value": {"type": "simulation", "flows": [{"model": "lan", "count": 5}], "capacity": "20Mbps"}
    },
    "backtest": {"value": {"type": "backtest", "trace": "lan", "buffers": ["10ms"], "targets": [1e-3]}},
    "tcp": {
        "value": {
            "type": "tcp",
            "capacity": "4Mbps",
            "buffer": "20kB",
            "senders": [{"count": 4, "rtt": "40ms"}],
        }
    },
}


class JobError(Reply):
    """Why a job failed. The codes are those of errors in replies."""

    code: str
    detail: str


class JobReply(Reply):
    """A job as it is now."""

    id: str
    type: JobType
    state: State
    progress: float = Field(description="From 0 to 1.")
    seed: int | None = Field(description="Null when nothing is drawn at random.")
    attempts: int = Field(description="How often the work was begun.")
    request: dict[str, Any] = Field(
        description="What was asked, with the seed and versions filled in: post it to repeat the job."
    )
    warnings: Warnings
    error: JobError | None
    summary: dict[str, Any] | None = Field(description="The result's main figures, once there is one.")
    created_at: Instant
    started_at: Instant | None
    finished_at: Instant | None
    expires_at: Instant | None = Field(description="When the job and its result will be deleted.")

    @computed_field(description="Where to get the result; null until there is one.")  # type: ignore[prop-decorator]
    @property
    def result_url(self) -> str | None:
        return f"{root_path.get()}/v1/jobs/{self.id}/result" if self.state == "succeeded" else None
