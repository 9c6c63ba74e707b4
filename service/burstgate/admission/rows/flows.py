"""The rows of flows. No query shows a flow whose lease has ended, whether or not its row is still there."""

import sys
import zlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, insert, null, select, update

from burstgate.admission.records import Counts, Flow, Link, ModelVersionRef
from burstgate.store.database import claim
from burstgate.store.prepared import Prepared
from burstgate.store.tables.admission import flows
from burstgate.store.tables.models import model_versions

_PATH_LOCKS = 0x70617468
_NAMES_PER_QUERY = 1000

_ON_LINK = flows.c.link == bindparam("on")
_NAMED = flows.c.id == bindparam("flow")
_ON_A_PATH = flows.c.hop.is_not(None)
_ENDED = flows.c.expires_at <= bindparam("now")
_SETTLING = flows.c.settles_at.is_not(None)
_RUNNING = flows.c.expires_at.is_(None) | ~_ENDED
_ALL = select(flows, model_versions.c.name, model_versions.c.version).join(model_versions).where(_RUNNING)
_ONE = Prepared(_ALL.where(_ON_LINK, _NAMED))
_GROUP = Prepared(
    _ALL.where(_ON_LINK, ~_ON_A_PATH, flows.c.id.between(bindparam("first"), bindparam("last")))
)
_HOPS = _ALL.where(_ON_A_PATH).order_by(flows.c.id, flows.c.hop)
_INSERT = Prepared(insert(flows))
_UPDATE = Prepared(update(flows).where(_ON_LINK, _NAMED))
_DELETE = Prepared(delete(flows).where(_ON_LINK, _NAMED))
_DELETE_ENDED = (
    delete(flows).where(_ON_LINK, _ENDED).returning(flows.c.version_id, flows.c["count"], _SETTLING)
)
_SETTLE = Prepared(
    update(flows)
    .where(_ON_LINK, flows.c.settles_at <= bindparam("until"))
    .values(settles_at=null())
    .returning(flows.c.version_id, flows.c["count"])
)
_FIRST_EXPIRY = select(func.min(flows.c.expires_at)).where(_ON_LINK, flows.c.expires_at.is_not(None))


def find(connection: Connection, link: str, flow_id: str, now: float) -> Flow | None:
    """A flow on a link."""
    rows = _ONE(connection, {"on": link, "flow": flow_id, "now": now})
    return _flow(rows[0]) if rows else None


def page(connection: Connection, link: str, after: str | None, limit: int, now: float) -> list[Flow]:
    """A link's flows whose ids follow ``after``."""
    query = _ALL.where(_ON_LINK, flows.c.id > (after or "")).order_by(flows.c.id).limit(limit)
    return [_flow(row) for row in connection.execute(query, {"on": link, "now": now})]


def group(connection: Connection, link: str, prefix: str, now: float) -> list[Flow]:
    """A link's flows whose ids begin with ``prefix``, but for those of paths."""
    values = {"on": link, "first": prefix, "last": prefix + chr(sys.maxunicode), "now": now}
    return [_flow(row) for row in _GROUP(connection, values)]


def path(connection: Connection, path_id: str, now: float) -> list[Flow]:
    """A path's flows, hop by hop; none if there is no such path."""
    return [_flow(row) for row in connection.execute(_HOPS.where(_NAMED), {"flow": path_id, "now": now})]


def paths(connection: Connection, after: str | None, limit: int, now: float) -> list[list[Flow]]:
    """The paths whose ids follow ``after``."""
    first_hops = select(flows.c.id).where(_ON_A_PATH, flows.c.hop == 0, _RUNNING, flows.c.id > (after or ""))
    query = _HOPS.where(flows.c.id.in_(first_hops.order_by(flows.c.id).limit(limit).correlate(None)))
    found = map(_flow, connection.execute(query, {"now": now}))
    return [list(hops) for _, hops in groupby(found, key=lambda flow: flow.id)]


def some_path_over(connection: Connection, link: str, now: float) -> str | None:
    """The id of a path that crosses a link."""
    query = select(flows.c.id).where(_ON_LINK, _ON_A_PATH, _RUNNING).limit(1)
    path_id: str | None = connection.scalar(query, {"on": link, "now": now})
    return path_id


def links_with_ended(connection: Connection, model: str, now: float) -> set[str]:
    """The links that still have a row of a model's flow whose lease has ended."""
    query = select(flows.c.link).distinct().join(model_versions).where(model_versions.c.name == model, _ENDED)
    return set(connection.scalars(query, {"now": now}))


def lock_path(connection: Connection, path_id: str) -> set[str]:
    """Shut out other writers of a path, which may not exist yet, and give the links that it has rows on."""
    claim(connection, f"path {path_id}")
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
        "settles_at": flow.settles_at,
    }
    (_INSERT if is_new else _UPDATE)(connection, key | values)


def remove(connection: Connection, flow: Flow) -> None:
    """Delete a flow."""
    _DELETE(connection, {"on": flow.link, "flow": flow.id})


def remove_ended(connection: Connection, link: Link, now: float) -> Link:
    """Delete a locked link's flows whose leases have ended, and give it without them."""
    return _without(link, connection.execute(_DELETE_ENDED, {"on": link.name, "now": now}))


def without_ended(connection: Connection, found: Sequence[Link], now: float) -> list[Link]:
    """Links without the flows whose leases have ended. No row changes."""
    ended = defaultdict(list)
    names = [link.name for link in found if link.first_expiry is not None and link.first_expiry <= now]
    key = flows.c.link, flows.c.version_id, _SETTLING
    query = select(flows.c.link, flows.c.version_id, func.sum(flows.c["count"]), _SETTLING).group_by(*key)
    for start in range(0, len(names), _NAMES_PER_QUERY):
        some = flows.c.link.in_(names[start : start + _NAMES_PER_QUERY])
        for name, *row in connection.execute(query.where(some, _ENDED), {"now": now}):
            ended[name].append(row)
    return [_without(link, ended.get(link.name, ())) for link in found]


def settle(connection: Connection, link: Link, until: float) -> Counts:
    """Mark the flows of a locked link that are due to settle by a measured time, and count them."""
    refs, settled = {ref.version_id: ref for ref in link.counts}, Counts()
    for version_id, count in _SETTLE(connection, {"on": link.name, "until": until}):
        settled[refs[version_id]] += count
    return settled


def _without(link: Link, rows: Iterable[Sequence[Any]]) -> Link:
    refs, counts, settling = {ref.version_id: ref for ref in link.counts}, Counts(), Counts()
    for version_id, count, is_settling in rows:
        counts[refs[version_id]] += int(count)
        settling[refs[version_id]] += int(count) * is_settling
    return link.without(counts, settling)


def first_expiry(connection: Connection, link: str) -> float | None:
    """When the first of a link's leases ends."""
    first: float | None = connection.scalar(_FIRST_EXPIRY, {"on": link})
    return first


def _flow(row: Sequence[Any]) -> Flow:
    link, flow_id, version_id, count, ttl_seconds, expires_at, admitted_at, hop, settles_at, *model = row
    ref = ModelVersionRef(version_id, *model)
    return Flow(link, flow_id, ref, count, ttl_seconds, expires_at, admitted_at, hop, settles_at)
