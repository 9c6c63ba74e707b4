"""The rows of stored models. Each function works inside the caller's transaction."""

import secrets
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from burstgate.errors import IncompatibleDataError, NotFoundError
from burstgate.models import Model, build
from burstgate.models.simulated import Sample, SimulatedModel
from burstgate.store.database import upsert
from burstgate.store.prepared import Prepared
from burstgate.store.tables.models import model_counters, model_versions, models
from burstgate.warnings import BurstgateWarning

FORMAT = 1
"""The layout of stored parameters. Raise it when a kind's parameters change their meaning."""


@dataclass(frozen=True, slots=True)
class ModelVersion:
    """One immutable version of a model. Its ``id`` is never used again, not even after a restore."""

    id: int
    name: str
    version: int
    kind: str
    bin_seconds: float
    mean_bps: float
    created_at: float


@dataclass(frozen=True, slots=True)
class ModelDocument:
    """A version with all that is stored of it; ``source`` describes the trace that it was fitted to."""

    version: ModelVersion
    parameters: dict[str, Any]
    warnings: list[BurstgateWarning]
    source: dict[str, Any] | None
    detail: dict[str, Any] | None = None
    """The same of the trace that gave the bursts, if another one did."""
    sample: dict[str, Any] | None = None
    """The counts of a simulated kind, unless an older release stored it."""

    def build(self) -> Model:
        """The model that these parameters describe."""
        model = build(self.version.kind, self.version.bin_seconds, self.parameters)
        if self.sample and isinstance(model, SimulatedModel):
            model.adopt(Sample.from_json(self.sample))
        return model


def origin_of(
    model: Model, source: dict[str, Any] | None = None, detail: dict[str, Any] | None = None
) -> dict[str, Any] | None:
    """What a model's marginals rest on, as the column ``source`` holds it. This may simulate for a second."""
    sample = model.sample.to_json() if isinstance(model, SimulatedModel) else None
    more = {name: value for name, value in (("detail", detail), ("sample", sample)) if value}
    return (source or {}) | more or None


def _unpacked(origin: dict[str, Any] | None) -> dict[str, Any]:
    source = dict(origin or {})
    more = {name: source.pop(name, None) for name in ("detail", "sample")}
    return more | {"source": source or None}


_COLUMNS = [model_versions.c[field.name] for field in fields(ModelVersion)]
_ALL = select(*_COLUMNS)
_LATEST = _ALL.join(
    models, (models.c.name == model_versions.c.name) & (models.c.latest_version == model_versions.c.version)
)
_LATEST_BY_NAME = Prepared(_LATEST.where(models.c.name == bindparam("name")))
_BY_NUMBER = Prepared(
    _ALL.where(model_versions.c.name == bindparam("name"), model_versions.c.version == bindparam("version"))
)


def find(connection: Connection, name: str, version: int | None = None) -> ModelVersion:
    """A version of a model, the latest by default."""
    query = _LATEST_BY_NAME if version is None else _BY_NUMBER
    if rows := query(connection, {"name": name, "version": version}):
        return ModelVersion(*rows[0])
    if version is None:
        raise NotFoundError(f"There is no model {name!r}: fit or store it first. GET /v1/models lists them.")
    latest = find(connection, name).version
    raise NotFoundError(f"The model {name!r} has no version {version}: its latest is {latest}.")


def document(connection: Connection, version_id: int) -> ModelDocument:
    """All that is stored of a version."""
    row = connection.execute(select(model_versions).where(model_versions.c.id == version_id)).first()
    if row is None:
        raise NotFoundError("The model was deleted meanwhile: fit or store it again.")
    if row.format > FORMAT:
        raise IncompatibleDataError(
            f"The model {row.name!r} was stored by a newer Burstgate: upgrade this one."
        )
    version = ModelVersion(*(getattr(row, column.name) for column in _COLUMNS))
    warnings = [BurstgateWarning(**each) for each in row.warnings]
    return ModelDocument(version, row.parameters, warnings, **_unpacked(row.source))


def latest_of_each(connection: Connection, after: str | None, limit: int) -> list[ModelVersion]:
    """The latest version of each model whose name follows ``after``, by name."""
    query = _LATEST.where(models.c.name > (after or "")).order_by(models.c.name).limit(limit)
    return [ModelVersion(*row) for row in connection.execute(query)]


def history(connection: Connection, name: str, before: int | None, limit: int) -> list[ModelVersion]:
    """A model's versions, newest first."""
    newest = find(connection, name).version
    if before is not None:
        newest = min(newest, before - 1)
    query = _ALL.where(model_versions.c.name == name, model_versions.c.version <= newest)
    return [ModelVersion(*row) for row in connection.execute(query.order_by(_COLUMNS[2].desc()).limit(limit))]


def add(
    connection: Connection,
    name: str,
    model: Model,
    warnings: Sequence[BurstgateWarning],
    origin: dict[str, Any] | None,
) -> ModelDocument:
    """Store a model as the next version of a name, with what ``origin_of`` gave."""
    # The counter's row is the lock that puts the writes to one name in order.
    number = connection.execute(
        upsert(connection, model_counters)
        .values(name=name, last_version=1)
        .on_conflict_do_update(
            index_elements=["name"], set_={"last_version": model_counters.c.last_version + 1}
        )
        .returning(model_counters.c.last_version)
    ).scalar_one()
    connection.execute(
        upsert(connection, models)
        .values(name=name, latest_version=number)
        .on_conflict_do_update(index_elements=["name"], set_={"latest_version": number})
    )
    parameters = model.parameters()
    values = {
        "id": _new_id(),
        "name": name,
        "version": number,
        "kind": model.kind,
        "bin_seconds": model.bin_seconds,
        "mean_bps": model.mean_bps,
        "created_at": time.time(),
        "format": FORMAT,
        "warnings": [asdict(each) for each in warnings],
        "source": origin,
        "parameters": parameters,
    }
    row = connection.execute(insert(model_versions).returning(*_COLUMNS), values).one()
    return ModelDocument(ModelVersion(*row), parameters, list(warnings), **_unpacked(origin))


def remove(connection: Connection, name: str, version: int | None) -> None:
    """Delete one version, or all. The name goes with its last version."""
    connection.execute(select(model_counters).where(model_counters.c.name == name).with_for_update())
    find(connection, name, version)
    of_name = model_versions.c.name == name
    chosen = of_name if version is None else of_name & (model_versions.c.version == version)
    connection.execute(delete(model_versions).where(chosen))
    latest = connection.scalar(select(func.max(model_versions.c.version)).where(of_name))
    change = delete(models) if latest is None else update(models).values(latest_version=latest)
    connection.execute(change.where(models.c.name == name))


def _new_id() -> int:
    """The time in nanoseconds, with a little chance for clocks that count more coarsely.

    Processes cache models by id. A serial number would be given out again by a database that a restore or
    a failover has set back, and a process that ran on would judge the new model by the lost one.
    """
    return time.time_ns() + secrets.randbelow(1000)
