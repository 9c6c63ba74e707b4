"""Live links: their settings, the reports that they take, and what they make of them."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, WithJsonSchema

from burstgate import units
from burstgate.errors import InvalidRequestError, LimitExceededError
from burstgate.schemas.base import Body, Instant, Reply
from burstgate.schemas.fields import NUMBER, Seconds, Share

MOST_REPORT_BINS = 100_000
_BIN_SECONDS = (1e-4, 3600.0)
_LAST_START = 2e11
_USUAL_STALE_SECONDS = 30.0

LiveState = Literal["waiting", "fresh", "stale"]


def _usable_bin(seconds: float) -> float:
    if not _BIN_SECONDS[0] <= seconds <= _BIN_SECONDS[1]:
        raise InvalidRequestError(f"A live link's bin is from 100us to 1h, not {seconds:g} s.")
    return seconds


def _unix_seconds(value: object) -> float:
    try:
        if isinstance(value, str) and not value.replace(".", "", 1).isdecimal():
            value = datetime.fromisoformat(value.upper())
        if isinstance(value, datetime) and value.tzinfo:
            value = value.timestamp()
        if (
            isinstance(value, int | float | str)
            and not isinstance(value, bool)
            and 0 <= float(value) <= _LAST_START
        ):
            return float(value)
    except (ValueError, OverflowError):
        pass
    raise InvalidRequestError(
        f"start {value!s:.60} is not a time: give seconds (not milliseconds) since 1970, "
        "or a time with its zone, such as 2026-01-31T12:00:00Z."
    )


def _few_enough(values: object) -> object:
    if isinstance(values, list) and len(values) > MOST_REPORT_BINS:
        raise LimitExceededError(
            f"The report has {len(values)} bins, and the limit is {MOST_REPORT_BINS}: send it in parts.",
            limit=MOST_REPORT_BINS,
        )
    return values


Pause = Annotated[
    float,
    PlainValidator(lambda value: units.parse_seconds(value, "settle", least=0)),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "number", "minimum": 0}], "examples": ["10s"]}),
]


class LiveSettings(Body):
    """How a link takes measurements of its traffic."""

    bin: Annotated[Seconds, AfterValidator(_usable_bin)] = Field(
        description="The width of the reports' bins."
    )
    stale_after: Seconds | None = Field(
        None,
        description="How long the last report is trusted: 30 s or three bins by default.",
        examples=["30s"],
    )
    settle: Pause = Field(
        10.0, description="For so much measured time a new flow counts for all that it declared."
    )
    least_share: Share = Field(
        0.5, description="Flows are never believed to send less than this share of what they declared."
    )

    @property
    def stale_seconds(self) -> float:
        return self.stale_after or max(_USUAL_STALE_SECONDS, 3 * self.bin)


class Report(Body):
    """All of a link's traffic, admitted or not, over a run of bins."""

    start: Annotated[
        float,
        PlainValidator(_unix_seconds),
        WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string", "format": "date-time"}]}),
    ] = Field(description="When the first bin began: Unix seconds, or RFC 3339.", examples=[1769860800])
    bytes: Annotated[
        list[Annotated[float, Field(ge=0, le=1e20, strict=True)]],
        Field(min_length=1, max_length=MOST_REPORT_BINS, fail_fast=True),
        BeforeValidator(_few_enough),
    ] = Field(description="What arrived in each bin, with what was then dropped if that is known.")
    dropped_packets: Annotated[float, Field(ge=0, le=1e20), NUMBER] | None = Field(
        None, description="The packets that the link's queue dropped during the report."
    )
    bin_seconds: Seconds | None = Field(
        None, description="If given, the report is refused unless this is the link's bin.", examples=[None]
    )


class ReportingTerms(Reply):
    """What a sender of reports needs to know of a link."""

    bin_seconds: float
    stale_after_seconds: float


class Receipt(ReportingTerms):
    """What became of a report."""

    outcome: Literal["counted", "late", "repeat"] = Field(
        description="A `late` report can only make the link more careful; a `repeat` changes nothing."
    )
    new_bins: int


class LiveReply(ReportingTerms):
    """A link's measurements. The figures that rest on them are null while it is `waiting`."""

    state: LiveState
    settle_seconds: float
    least_share: float
    reported_at: Instant | None = Field(description="When the last report came, by the server's clock.")
    measured_bps: float | None = Field(description="The mean rate of the last few reports.")
    declared_bps: float = Field(description="The mean rate of the flows' models and of the background.")
    drift: float | None = Field(description="Measured over declared, less 1: 0.3 is 30 % more than declared.")
    drifted: bool = Field(description="Whether that is over a quarter, either way.")
    overflow: float | None = Field(description="The recent overflow or loss, to compare with the target.")
    margin: float = Field(description="The factor by which bursts are enlarged. It learns from `overflow`.")
    p95_bps: float | None = Field(description="The 95th percentile of the rates in the link's history.")
    needed_capacity_bps: float | None = Field(
        description="The least capacity that would keep the target now."
    )


class HistoryPoint(Reply):
    """A report, or a part of a long one."""

    start: Instant = Field(description="By the sender's clock.")
    seconds: float
    measured_bps: float
    peak_bps: float = Field(description="The rate in the fullest bin.")
    declared_bps: float
    overflow: float = Field(description="The overflow or loss during this stretch.")
    flow_count: int
    admitted: int = Field(description="Since the point before.")
    refused: int


class History(Reply):
    """A live link's recent past, in the order in which it was reported."""

    link: str
    capacity_bps: float
    target: float
    measure: units.Measure
    p95_bps: float | None
    points: list[HistoryPoint]
