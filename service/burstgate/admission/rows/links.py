"""The rows of links."""

import json
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, select, update

from burstgate.admission.records import Counts, Link, LinkStatus, ModelVersionRef
from burstgate.errors import NotFoundError
from burstgate.live import Measurements
from burstgate.numeric.cache import Cache
from burstgate.schemas.links import LinkBody
from burstgate.store.database import upsert
from burstgate.store.prepared import Prepared
from burstgate.store.tables.admission import links
from burstgate.store.tables.models import models
from burstgate.warnings import BurstgateWarning

_COLUMNS = links.c.keys()
_NAMED = links.c.name == bindparam("link")
_ONE = Prepared(select(links).where(_NAMED))
# FOR NO KEY UPDATE shuts out other writers, but not the check of a foreign key when a model is deleted.
_LOCKED = Prepared(select(links).where(_NAMED).with_for_update(key_share=True))
_UPDATE_STATE = Prepared(update(links).where(_NAMED))
_UPDATE_SETTINGS = Prepared(update(links).where(_NAMED))
_UPDATE_MEASUREMENTS = Prepared(update(links).where(_NAMED))
_REFITTED = links.c.background_version != (
    select(models.c.latest_version).where(models.c.name == links.c.background).scalar_subquery()
)
_BURST_TABLE_BYTES = 40_000

_settings = Cache[str, LinkBody](lambda _: 1500)
_latest_measurements = Cache[str, tuple[str, Measurements]](
    lambda kept: 3 * len(kept[0]) + _BURST_TABLE_BYTES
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
    """The links whose probability was highest beside their target, as they were last saved."""
    query = select(links).order_by(links.c.pressure.desc().nulls_last(), links.c.name).limit(limit)
    return [_link(row) for row in connection.execute(query)]


def maybe_overcommitted(connection: Connection) -> list[Link]:
    """All links but those whose rows show that they keep their target, as they were last saved."""
    query = select(links).where(links.c.pressure.is_(None) | (links.c.pressure > 1) | _REFITTED)
    return [_link(row) for row in connection.execute(query)]


def total(connection: Connection) -> int:
    """How many links there are."""
    return connection.execute(select(func.count()).select_from(links)).scalar_one()


def add(connection: Connection, link: Link) -> bool:
    """Store a new link; false if the name is taken."""
    statement = upsert(connection, links).on_conflict_do_nothing().returning(links.c.name)
    return (
        connection.execute(statement, {"name": link.name, **_setup(link), **_state(link)}).first() is not None
    )


def save(connection: Connection, link: Link, saved: Link) -> None:
    """Store the new state of a locked link, whose row holds ``saved``."""
    _UPDATE_STATE(connection, {"link": link.name, **_state(link)})
    if (link.settings, link.background) != (saved.settings, saved.background):
        _UPDATE_SETTINGS(connection, {"link": link.name, **_setup(link)})


def save_measurements(connection: Connection, link: Link) -> None:
    """Store what a locked link has heard, which ``save`` leaves alone."""
    text = link.measurements and link.measurements.to_json()
    _UPDATE_MEASUREMENTS(
        connection, {"link": link.name, "measurements": text, "reported_at": link.reported_at}
    )


def remove(connection: Connection, name: str) -> None:
    """Delete a link with its flows and its log."""
    connection.execute(delete(links).where(_NAMED), {"link": name})


def _setup(link: Link) -> dict[str, Any]:
    version_id, background, version = link.background or (None, None, None)
    return {
        "settings": link.settings.model_dump_json(exclude_defaults=True),
        "background": background,
        "background_version": version,
        "background_version_id": version_id,
        "created_at": link.created_at,
    }


def _state(link: Link) -> dict[str, Any]:
    status = link.status
    figures = [status.probability, status.utilization, status.critical_time_scale_seconds]
    warnings = [[warning.code, warning.detail, warning.severity] for warning in status.warnings]
    is_bounded = link.status_is != "unknown" and link.measurements is None
    return {
        "counts": json.dumps(
            [[*ref, count, link.settling.get(ref, 0)] for ref, count in link.counts.items()]
        ),
        "first_expiry": link.first_expiry,
        "status": json.dumps([link.status_is, *figures, warnings]),
        "pressure": status.probability / link.settings.target if is_bounded else None,
        "admitted": link.admitted,
        "refused": link.refused,
    }


def _link(values: Sequence[Any]) -> Link:
    row = SimpleNamespace(**dict(zip(_COLUMNS, values, strict=True)))
    status_is, probability, utilization, time_scale, warnings = json.loads(row.status)
    counts, settling = Counts(), Counts()
    for version_id, model, version, count, *unsettled in json.loads(row.counts):
        counts[ref := ModelVersionRef(version_id, model, version)] = count
        if any(unsettled):
            settling[ref] = unsettled[0]
    background = row.background_version_id, row.background, row.background_version
    return Link(
        row.name,
        _settings.get(row.settings, lambda: LinkBody.model_validate_json(row.settings)),
        row.created_at,
        ModelVersionRef(*background) if row.background else None,
        counts,
        settling,
        LinkStatus(probability, utilization, time_scale, tuple(BurstgateWarning(*each) for each in warnings)),
        status_is,
        row.first_expiry,
        row.admitted,
        row.refused,
        _measurements(row.name, row.measurements) if row.measurements else None,
        row.reported_at,
    )


def _measurements(link: str, text: str) -> Measurements:
    """Decisions between two reports share one object, and with it the tables made from it."""
    latest = _latest_measurements.peek(link)
    if latest is None or latest[0] != text:
        _latest_measurements.put(link, latest := (text, Measurements.from_json(text)))
    return latest[1]
