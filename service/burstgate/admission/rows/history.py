"""The rows of a live link's history: a point for each step of its latest reports."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from sqlalchemy import Connection, bindparam, delete, insert, select

from burstgate.admission.records import Link
from burstgate.live import Step
from burstgate.store.prepared import Prepared
from burstgate.store.tables.admission import history

KEPT_POINTS = 1000

_FIELDS = [field.name for field in fields(Step)]
_ON_LINK = history.c.link == bindparam("on")
_INSERT = Prepared(insert(history))
_PRUNE = Prepared(delete(history).where(_ON_LINK, history.c.number <= bindparam("last")))
_RATES = Prepared(select(history.c.measured_bps).where(_ON_LINK))


def add(connection: Connection, link: Link, steps: Sequence[Step]) -> None:
    """Add points to a locked link's history, and drop the oldest."""
    totals = {
        "link": link.name,
        "flow_count": link.flow_count,
        "admitted": link.admitted,
        "refused": link.refused,
    }
    for step in steps:
        _INSERT(connection, totals | {name: getattr(step, name) for name in _FIELDS})
    if steps and steps[-1].number > KEPT_POINTS:
        _PRUNE(connection, {"on": link.name, "last": steps[-1].number - KEPT_POINTS})


def clear(connection: Connection, link: str) -> None:
    """Delete a link's history."""
    connection.execute(delete(history).where(_ON_LINK), {"on": link})


def points(connection: Connection, link: str) -> list[dict[str, Any]]:
    """A link's points, oldest first, each with the decisions since the one before."""
    query = select(history).where(_ON_LINK).order_by(history.c.number)
    rows = [dict(row) for row in connection.execute(query, {"on": link}).mappings()]
    earlier = (
        [rows[0] if rows[0]["number"] > 1 else {"admitted": 0, "refused": 0}, *rows[:-1]] if rows else []
    )
    return [
        row | {total: row[total] - before[total] for total in ("admitted", "refused")}
        for row, before in zip(rows, earlier, strict=True)
    ]


def p95_bps(connection: Connection, link: str) -> float | None:
    """The highest rate that is left when the highest twentieth of a link's points are dropped."""
    rates: list[float] = sorted(rate for (rate,) in _RATES(connection, {"on": link}))
    return rates[-1 - len(rates) // 20] if rates else None
