"""What admission control deals in."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from burstgate.catalog.versions import ModelVersion
from burstgate.live import Measurements
from burstgate.schemas.links import LinkBody
from burstgate.schemas.live import LiveState
from burstgate.schemas.vocabulary import Outcome
from burstgate.warnings import BurstgateWarning


class ModelVersionRef(NamedTuple):
    """One version of a model, as flows hold it."""

    version_id: int
    model: str
    version: int

    @classmethod
    def of(cls, found: ModelVersion) -> "ModelVersionRef":
        return cls(found.id, found.name, found.version)


Counts = Counter[ModelVersionRef]


@dataclass(frozen=True, slots=True)
class LinkStatus:
    """How a link fares with some traffic. By default, with none."""

    probability: float = 0.0
    utilization: float = 0.0
    critical_time_scale_seconds: float | None = None
    warnings: tuple[BurstgateWarning, ...] = ()


@dataclass(frozen=True, slots=True)
class Demand:
    """So many flows of a model. Without a version, the latest is meant."""

    model: str
    version: int | None = None
    count: int = 1


@dataclass(frozen=True, slots=True)
class Flow:
    """A reservation on one link; ``hop`` is its place on a path, if it is on one."""

    link: str
    id: str
    ref: ModelVersionRef
    count: int
    ttl_seconds: float | None
    expires_at: float | None
    admitted_at: float
    hop: int | None
    settles_at: float | None = None
    """On a live link: until this measured time, the flow counts for all that it declared."""

    def serves(self, demand: Demand) -> bool:
        """Whether the flow's version is one that the demand would accept."""
        return demand.model == self.ref.model and demand.version in (None, self.ref.version)


@dataclass(frozen=True, slots=True)
class Link:
    """A link, with its flows as a count per model version."""

    name: str
    settings: LinkBody
    created_at: float
    background: ModelVersionRef | None = None
    counts: Counts = field(default_factory=Counter)
    settling: Counts = field(default_factory=Counter)
    """Those of ``counts`` that have not settled."""
    status: LinkStatus = LinkStatus()
    status_is: Literal["current", "a bound", "unknown"] = "current"
    """Releases and renewals wait for no arithmetic, and so may leave an earlier status in place."""
    first_expiry: float | None = None
    """No lease ends before this."""
    admitted: int = 0
    refused: int = 0
    measurements: Measurements | None = None
    """None unless the link is live."""
    reported_at: float | None = None

    @property
    def flow_count(self) -> int:
        return self.counts.total()

    @property
    def overcommitted(self) -> bool:
        return not self.settings.aim.is_met(self.status.probability)

    @property
    def traffic(self) -> Counts:
        """The flows and the background."""
        return self.counts + Counter([self.background]) if self.background else self.counts

    @property
    def settles_at(self) -> float | None:
        """When a flow that is admitted now settles."""
        live = self.settings.live
        return self.measurements.seconds + live.settle if live and self.measurements else None

    def live_state(self, now: float) -> LiveState:
        """How far the measurements are trusted."""
        if self.settings.live is None or self.reported_at is None:
            return "waiting"
        return "stale" if now - self.reported_at > self.settings.live.stale_seconds else "fresh"

    def with_status(self, status: LinkStatus) -> "Link":
        return replace(self, status=status, status_is="current")

    def with_background(self, background: ModelVersionRef | None) -> "Link":
        return (
            self
            if background == self.background
            else replace(self, background=background, status_is="unknown")
        )

    def with_flow(self, flow: Flow, instead_of: Flow | None = None) -> "Link":
        """The link with one more flow, or with one in place of another."""
        first_expiry = min(filter(None, (self.first_expiry, flow.expires_at)), default=None)
        if instead_of and (instead_of.ref, instead_of.count) == (flow.ref, flow.count):
            return replace(self, first_expiry=first_expiry)
        link = self.without_flow(instead_of) if instead_of else self
        counts = _changed(link.counts, flow.ref, flow.count)
        settling = link.settling if flow.settles_at is None else _changed(link.settling, flow.ref, flow.count)
        return replace(link, counts=counts, settling=settling, first_expiry=first_expiry, status_is="unknown")

    def without_flow(self, flow: Flow) -> "Link":
        counts = Counter({flow.ref: flow.count})
        return self.without(counts, Counter() if flow.settles_at is None else counts)

    def without(self, counts: Counts, settling: Counts) -> "Link":
        """The link less some flows, of which ``settling`` had not settled."""
        if not counts:
            return self
        return replace(
            self,
            counts=self.counts - counts,
            settling=self.settling - settling,
            status_is="unknown" if self.status_is == "unknown" else "a bound",
        )


def _changed(counts: Counts, ref: ModelVersionRef, more: int) -> Counts:
    changed = counts.copy()
    changed[ref] += more
    return changed


@dataclass(frozen=True, slots=True)
class Decision:
    """An entry in a link's log. Its figures are those of the link with the flow."""

    link: str
    number: int
    decided_at: float
    flow: str
    outcome: Outcome
    model: str
    version: int
    count: int
    probability: float
    target: float
    utilization: float
    critical_time_scale_seconds: float | None
