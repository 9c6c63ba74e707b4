"""What admission control deals in."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from burstgate.catalog.versions import ModelVersion
from burstgate.queueing import Method, Tail
from burstgate.schemas.vocabulary import Outcome
from burstgate.units import Buffer
from burstgate.warnings import BurstgateWarning


class ModelVersionRef(NamedTuple):
    """One version of a model, as flows hold it."""

    version_id: int
    model: str
    version: int

    @classmethod
    def of(cls, found: ModelVersion) -> "ModelVersionRef":
        return cls(found.id, found.name, found.version)


@dataclass(frozen=True, slots=True)
class Promise:
    """What a link offers: at this capacity, P(Q > buffer) is at most the target, as the method reckons."""

    capacity_bps: float
    buffer: Buffer
    target: float
    method: Method

    @property
    def buffer_bytes(self) -> float:
        return self.buffer.size(self.capacity_bps)


@dataclass(frozen=True, slots=True)
class LinkStatus:
    """How a link fares with some traffic. By default, with none."""

    probability: float = 0.0
    utilization: float = 0.0
    critical_time_scale_seconds: float | None = None
    warnings: tuple[BurstgateWarning, ...] = ()

    @classmethod
    def of(cls, tail: Tail) -> "LinkStatus":
        return cls(tail.probability, tail.utilization, tail.critical_time_scale_seconds, tail.warnings)


@dataclass(frozen=True, slots=True)
class Link:
    """A link, with its flows as a count per model version."""

    name: str
    promise: Promise
    created_at: float
    background: ModelVersionRef | None = None
    counts: Counter[ModelVersionRef] = field(default_factory=Counter)
    status: LinkStatus = LinkStatus()
    first_expiry: float | None = None
    """No lease ends before this."""
    admitted: int = 0
    refused: int = 0

    @property
    def flow_count(self) -> int:
        return self.counts.total()

    @property
    def overcommitted(self) -> bool:
        return not self.status.probability <= self.promise.target

    @property
    def traffic(self) -> Counter[ModelVersionRef]:
        """The flows and the background."""
        return self.counts + Counter([self.background]) if self.background else self.counts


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
