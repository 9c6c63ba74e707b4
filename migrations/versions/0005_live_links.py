"""Live links. A link's settings and status become documents, so that a new field needs no migration."""

import json

import sqlalchemy as sa
from alembic import op

from burstgate.store.tables.base import INSTANT, NAME

revision = "0005"
down_revision = "0004"

_SETTINGS = ("capacity_bps", "buffer_bytes", "buffer_seconds", "target", "method")
_STATUS = ("probability", "utilization", "critical_time_scale_seconds", "warnings")


def upgrade() -> None:
    for name in ("settings", "status"):
        op.add_column("links", sa.Column(name, sa.Text, nullable=False, server_default=""))
    op.add_column("links", sa.Column("pressure", sa.Double))
    op.add_column("links", sa.Column("measurements", sa.Text))
    op.add_column("links", sa.Column("reported_at", INSTANT))
    _make_documents()
    for name in (*_SETTINGS, *_STATUS):
        op.execute(f"ALTER TABLE links DROP COLUMN {name}")
    op.add_column("flows", sa.Column("settles_at", sa.Double))
    settling = sa.text("settles_at IS NOT NULL")
    op.create_index(
        "ix_flows_link_settles_at",
        "flows",
        ["link", "settles_at"],
        sqlite_where=settling,
        postgresql_where=settling,
    )
    figures = ("seconds", "measured_bps", "peak_bps", "declared_bps", "overflow")
    op.create_table(
        "link_history",
        sa.Column("link", NAME, sa.ForeignKey("links.name", ondelete="CASCADE"), primary_key=True),
        sa.Column("number", sa.BigInteger, primary_key=True),
        sa.Column("start", INSTANT, nullable=False),
        *(sa.Column(name, sa.Double, nullable=False) for name in figures),
        *(sa.Column(name, sa.BigInteger, nullable=False) for name in ("flow_count", "admitted", "refused")),
        sqlite_with_rowid=False,
    )


def _make_documents() -> None:
    """The old figures are kept but marked unknown, since ``safe`` has changed."""
    connection = op.get_bind()
    change = sa.text("UPDATE links SET settings = :settings, status = :status WHERE name = :name")
    for row in connection.execute(sa.text("SELECT * FROM links")).all():
        settings = {
            "capacity": row.capacity_bps,
            "buffer": f"{row.buffer_seconds}s" if row.buffer_seconds else row.buffer_bytes,
            "target": row.target,
            "method": row.method,
            "background": row.background,
        }
        status = [
            "unknown",
            row.probability,
            row.utilization,
            row.critical_time_scale_seconds,
            json.loads(row.warnings),
        ]
        connection.execute(
            change, {"name": row.name, "settings": json.dumps(settings), "status": json.dumps(status)}
        )
