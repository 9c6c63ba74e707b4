"""The rows of flows. No query shows a flow whose lease has ended, whether or not its row is still there."""

import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from burstgate.admission.records import Flow, ModelVersionRef
from burstgate.store.prepared import Prepared
from burstgate.store.tables.admission import flows
from burstgate.store.tables.models import model_versions

_PATH_LOCKS = 0x70617468

_ON_LINK = flows.c.link == bindparam("on")
_NAMED = flows.c.id == bindparam("flow")
_ON_A_PATH = flows.c.hop.is_not(None)
_ENDED = flows.c.expires_at <= bindparam("now")
_LIVE = flows.c.expires_at.is_(None) | ~_ENDED
_ALL = select(flows, model_versions.c.name, model_versions.c.version).join(model_versions).where(_LIVE)
_ONE = Prepared(_ALL.where(_ON_LINK, _NAMED))
_HOPS = _ALL.where(_ON_A_PATH).order_by(flows.c.id, flows.c.hop)
_INSERT = Prepared(insert(flows))
_UPDATE = Prepared(update(flows).where(_ON_LINK, _NAMED))
_DELETE = Prepared(delete(flows).where(_ON_LINK, _NAMED))
_DELETE_ENDED = delete(flows).where(_ON_LINK, _ENDED).returning(flows.c.version_id, flows.c["count"])
_FIRST_EXPIRY = select(func.min(flows.c.expires_at)).where(_ON_LINK, flows.c.expires_at.is_not(None))


def find(connection: Connection, link: str, flow_id: str, now: float) -> Flow | None:
    """A flow on a link."""
    rows = _ONE(connection, {"on": link, "flow": flow_id, "now": now})
    return _flow(rows[0]) if rows else None


def page(connection: Connection, link: str, after: str | None, limit: int, now: float) -> list[Flow]:
    """A link's flows whose ids follow ``after``."""
    query = _ALL.where(_ON_LINK, flows.c.id > (after or "")).order_by(flows.c.id).limit(limit)
    return [_flow(row) for row in connection.execute(query, {"on": link, "now": now})]


def path(connection: Connection, path_id: str, now: float) -> list[Flow]:
    """A path's flows, hop by hop; none if there is no such path."""
    return [_flow(row) for row in connection.execute(_HOPS.where(_NAMED), {"flow": path_id, "now": now})]


def paths(connection: Connection, after: str | None, limit: int, now: float) -> list[list[Flow]]:
    """The paths whose ids follow ``after``."""
    first_hops = select(flows.c.id).where(_ON_A_PATH, flows.c.hop == 0, _LIVE, flows.c.id > (after or ""))
    query = _HOPS.where(flows.c.id.in_(first_hops.order_by(flows.c.id).limit(limit).correlate(None)))
    found = map(_flow, connection.execute(query, {"now": now}))
    return [list(hops) for _, hops in groupby(found, key=lambda flow: flow.id)]


def some_path_over(connection: Connection, link: str, now: float) -> str | None:
    """The id of a path that crosses a link."""
    query = select(flows.c.id).where(_ON_LINK, _ON_A_PATH, _LIVE).limit(1)
    path_id: str | None = connection.scalar(query, {"on": link, "now": now})
    return path_id


def links_with_ended(connection: Connection, model: str, now: float) -> set[str]:
    """The links that still have a row of a model's flow whose lease has ended."""
    query = select(flows.c.link).distinct().join(model_versions).where(model_versions.c.name == model, _ENDED)
    return set(connection.scalars(query, {"now": now}))


def lock_path(connection: Connection, path_id: str) -> set[str]:
    """Shut out other writers of a path, which may not exist yet, and give the links that it has rows on."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_PATH_LOCKS, zlib.crc32(path_id.encode()) >> 1)))
    return set(connection.scalars(select(flows.c.link).where(_NAMED, _ON_A_PATH), {"flow": path_id}))


def save(connection: Connection, flow: Flow, *, is_new: bool) -> None:
    """Store a flow."""
    key = {"link": flow.link, "id": flow.id} if is_new else {"on": flow.link, "flow": flow.id}
    values = {
        "version_id": flow.ref.version_id,
        "count": flow.count,
        "ttl_seconds": flow.ttl_seconds,
        "expires_at": flow.expires_at,
        "admitted_at": flow.admitted_at,
        "hop": flow.hop,
    }
    (_INSERT if is_new else _UPDATE)(connection, key | values)


def remove(connection: Connection, flow: Flow) -> None:
    """Delete a flow."""
    _DELETE(connection, {"on": flow.link, "flow": flow.id})


def remove_ended(
    connection: Connection, link: str, refs: Iterable[ModelVersionRef], now: float
) -> Counter[ModelVersionRef]:
    """Delete a link's flows whose leases have ended, and count them by the link's ``refs``."""
    by_id, ended = {ref.version_id: ref for ref in refs}, Counter[ModelVersionRef]()
    for version_id, count in connection.execute(_DELETE_ENDED, {"on": link, "now": now}):
        ended[by_id[version_id]] += count
    return ended


def first_expiry(connection: Connection, link: str) -> float | None:
    """When the first of a link's leases ends."""
    first: float | None = connection.scalar(_FIRST_EXPIRY, {"on": link})
    return first


def _flow(row: Sequence[Any]) -> Flow:
    link, flow_id, version_id, count, ttl_seconds, expires_at, admitted_at, hop, model, version = row
    ref = ModelVersionRef(version_id, model, version)
    return Flow(link, flow_id, ref, count, ttl_seconds, expires_at, admitted_at, hop)
