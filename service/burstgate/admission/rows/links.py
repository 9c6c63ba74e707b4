"""The rows of links."""

import json
from collections import Counter
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from sqlalchemy import Connection, bindparam, delete, select, update

from burstgate.admission.records import Link, LinkStatus, ModelVersionRef, Promise
from burstgate.errors import NotFoundError
from burstgate.store.database import upsert
from burstgate.store.prepared import Prepared
from burstgate.store.tables.admission import links
from burstgate.store.tables.models import models
from burstgate.units import Buffer
from burstgate.warnings import BurstgateWarning

_COLUMNS = links.c.keys()
_NAMED = links.c.name == bindparam("link")
_ONE = Prepared(select(links).where(_NAMED))
# FOR NO KEY UPDATE shuts out other writers, but not the check of a foreign key when a model is deleted.
_LOCKED = Prepared(select(links).where(_NAMED).with_for_update(key_share=True))
_UPDATE = Prepared(update(links).where(_NAMED))
_REFITTED = links.c.background_version != (
    select(models.c.latest_version).where(models.c.name == links.c.background).scalar_subquery()
)


def find(connection: Connection, name: str, *, lock: bool = False) -> Link:
    """A link as it was last saved."""
    rows = (_LOCKED if lock else _ONE)(connection, {"link": name})
    if not rows:
        raise NotFoundError(f"There is no link {name!r}: create it with PUT. GET /v1/links lists them.")
    return _link(rows[0])


def page(connection: Connection, after: str | None, limit: int | None) -> list[Link]:
    """The links whose names follow ``after``, as they were last saved."""
    query = select(links).where(links.c.name > (after or "")).order_by(links.c.name).limit(limit)
    return [_link(row) for row in connection.execute(query)]


def fullest(connection: Connection, limit: int) -> list[Link]:
    """The links whose probability is highest beside their target, as they were last saved."""
    query = select(links).order_by((links.c.probability / links.c.target).desc(), links.c.name).limit(limit)
    return [_link(row) for row in connection.execute(query)]


def outdated(connection: Connection, now: float, first: str, last: str) -> set[str]:
    """The links in a range of names whose leases or background may have changed since they were saved."""
    changed = links.c.name.between(first, last) & ((links.c.first_expiry <= now) | _REFITTED)
    return set(connection.scalars(select(links.c.name).where(changed)))


def add(connection: Connection, link: Link) -> bool:
    """Store a new link; false if the name is taken."""
    statement = upsert(connection, links).on_conflict_do_nothing().returning(links.c.name)
    return connection.execute(statement, {"name": link.name, **_values(link)}).first() is not None


def save(connection: Connection, link: Link) -> None:
    """Store the new state of a locked link."""
    _UPDATE(connection, {"link": link.name, **_values(link)})


def remove(connection: Connection, name: str) -> None:
    """Delete a link with its flows and its log."""
    connection.execute(delete(links).where(_NAMED), {"link": name})


def _values(link: Link) -> dict[str, Any]:
    promise, status = link.promise, link.status
    version_id, background, version = link.background or (None, None, None)
    return {
        "capacity_bps": promise.capacity_bps,
        "buffer_bytes": promise.buffer.bytes,
        "buffer_seconds": promise.buffer.seconds,
        "target": promise.target,
        "method": promise.method,
        "background": background,
        "background_version": version,
        "background_version_id": version_id,
        "counts": json.dumps([[*ref, count] for ref, count in link.counts.items()]),
        "first_expiry": link.first_expiry,
        "probability": status.probability,
        "utilization": status.utilization,
        "critical_time_scale_seconds": status.critical_time_scale_seconds,
        "warnings": json.dumps(
            [[warning.code, warning.detail, warning.severity] for warning in status.warnings]
        ),
        "admitted": link.admitted,
        "refused": link.refused,
        "created_at": link.created_at,
    }


def _link(values: Sequence[Any]) -> Link:
    row = SimpleNamespace(**dict(zip(_COLUMNS, values, strict=True)))
    warnings = tuple(BurstgateWarning(*warning) for warning in json.loads(row.warnings))
    return Link(
        row.name,
        Promise(row.capacity_bps, Buffer(row.buffer_bytes, row.buffer_seconds), row.target, row.method),
        row.created_at,
        ModelVersionRef(row.background_version_id, row.background, row.background_version)
        if row.background
        else None,
        Counter({ModelVersionRef(*ref): count for *ref, count in json.loads(row.counts)}),
        LinkStatus(row.probability, row.utilization, row.critical_time_scale_seconds, warnings),
        row.first_expiry,
        row.admitted,
        row.refused,
    )
