"""What a backtest is asked, and what it answers."""

from typing import Annotated, Literal

from pydantic import Field

from burstgate.schemas.base import Result, Warnings
from burstgate.schemas.fields import NOT_EMPTY, NUMBER, Buffer, Capacity, Measure, Target
from burstgate.schemas.simulation import LOSS, OVERFLOW, WireOptions
from burstgate.schemas.vocabulary import KINDS, METHODS, Kind, Method

Rule = Literal["peak", "mean-plus-margin", "gaussian", "pras"]


class BacktestOptions(WireOptions):
    """Choices for a backtest. Every buffer is tried with every target."""

    kinds: Annotated[tuple[Kind, ...], NOT_EMPTY] = Field(
        default=("measured", "mwm", "wig", "fgn", "lsystem", "cascade"), max_length=len(KINDS)
    )
    methods: Annotated[tuple[Method, ...], NOT_EMPTY] = Field(
        default=("msq", "safe"), max_length=len(METHODS)
    )
    fit_share: Annotated[float, Field(gt=0, le=1), NUMBER] = Field(
        default=0.5,
        description="The share of the trace, from its start, that is fitted; the rest is replayed. "
        "1 fits and replays all of it.",
    )
    buffers: Annotated[tuple[Buffer, ...], NOT_EMPTY] | None = Field(
        default=None,
        max_length=16,
        description="Sizes or delays. "
        "By default the traffic of 1, 8 and 64 mean bins; with packets, 5, 20 and 100 ms.",
    )
    targets: Annotated[tuple[Annotated[Target, Field(ge=1e-12)], ...], NOT_EMPTY] = Field(
        default=(1e-2, 1e-3), max_length=8, description="Shares or percentages."
    )
    measure: Measure = "overflow"
    capacity: Capacity | None = Field(
        default=None, description="For the tail curves. By default the median of what the cases need."
    )
    margin: Annotated[float, Field(ge=0, le=1000), NUMBER] = Field(
        default=1.0, description="Of the rule `mean-plus-margin`, in means: 1 keeps the link half full."
    )


class Case(Result):
    """A buffer and a target, and the least capacity with which the replayed traffic meets them."""

    buffer_bytes: float = Field(description="For a delay: its size at that capacity.")
    buffer_seconds: float | None = Field(description="The delay, if the buffer was given as one.")
    target: float
    capacity_bps: float


class Prediction(Result):
    """The capacity predicted for a case, and what the replayed traffic does on it."""

    capacity_bps: float
    capacity_ratio: float = Field(description="Over the capacity needed; below 1 is too little.")
    overflow: float = Field(description=OVERFLOW)
    loss_ratio: float | None = Field(default=None, description=f"For the measure `loss`. {LOSS}")
    target_kept: bool


class Score(Result):
    """How one kind and method, or one rule of thumb, did."""

    name: str = Field(description="`kind:method`, or the rule's name.")
    kind: Kind | None = None
    method: Method | None = None
    median_error: float = Field(description="Of the capacity, as a share of the capacity needed.")
    median_capacity_ratio: float
    target_kept: float = Field(description="The share of cases in which the target was kept.")
    missed_tenfold: float = Field(description="The share in which it was missed over tenfold.")
    predictions: list[Prediction] = Field(description="One for each of `cases`.")
    tail: list[float] | None = Field(default=None, description="The measure at each of `tail.buffers_bytes`.")
    warnings: Warnings = Field(default_factory=list)


class ReplayedTail(Result):
    """The replayed overflow or loss of each buffer, at one capacity."""

    capacity_bps: float
    buffers_bytes: list[float]
    replay: list[float]


class Skipped(Result):
    """A kind, or a kind and method, that gave no prediction."""

    name: str
    code: str
    detail: str


class Backtest(Result):
    """Predictions against replay."""

    bin_seconds: float
    measure: Measure = "overflow"
    packets: bool = Field(default=False, description="Whether whole packets were replayed.")
    fitted_bins: int
    replayed_bins: int
    held_out: bool = Field(description="Whether the replayed traffic is other than the fitted.")
    fitted_mean_bps: float
    replayed_mean_bps: float
    best_kind: Kind = Field(description="With the least median error; `safe` competes only if it is alone.")
    best_method: Method
    safe_kind: Kind | None = Field(description="`measured` if it was tried, or else the best kind.")
    safe_held: bool | None = Field(
        description="Whether `safe` on `safe_kind` kept every target; null if it was not tried."
    )
    summary: str = Field(
        description="The verdict in words: first what to use, and whether it kept the targets."
    )
    cases: list[Case]
    scores: list[Score] = Field(description="Each kind and method, the least median error first.")
    rules: list[Score] = Field(description="Of thumb: `peak`, `mean-plus-margin`, `gaussian`, `pras`.")
    tail: ReplayedTail
    skipped: list[Skipped]
    warnings: Warnings
