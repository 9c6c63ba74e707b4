"""Links, the flows on them, the log of decisions, and the history of measurements.

A link's row is the lock for them all. It repeats what a decision needs of its flows (their count per model
version, and when the first lease may end), so that no decision reads them all.
"""

from sqlalchemy import BigInteger, Column, Double, ForeignKey, Index, Integer, String, Table, Text, text

from burstgate.store.tables.base import ID, INSTANT, NAME, metadata

links = Table(
    "links",
    metadata,
    Column("name", NAME, primary_key=True),
    Column("settings", Text, nullable=False),  # JSON, as are counts, status and measurements.
    Column("background", NAME, ForeignKey("models.name")),
    Column("background_version", Integer),
    Column("background_version_id", ID),
    Column("counts", Text, nullable=False),
    Column("first_expiry", INSTANT),
    Column("status", Text, nullable=False),
    Column("pressure", Double),  # At least the probability over the target; null if no bound is known.
    Column("admitted", BigInteger, nullable=False),
    Column("refused", BigInteger, nullable=False),
    Column("created_at", INSTANT, nullable=False),
    Column("measurements", Text),
    Column("reported_at", INSTANT),
    sqlite_with_rowid=False,
)

_LEASED, _ON_A_PATH = text("expires_at IS NOT NULL"), text("hop IS NOT NULL")
_SETTLING = text("settles_at IS NOT NULL")

# A path has no row of its own: it is the flows of one id that have a ``hop``.
flows = Table(
    "flows",
    metadata,
    Column("link", NAME, ForeignKey("links.name", ondelete="CASCADE"), primary_key=True),
    Column("id", NAME, primary_key=True),
    Column("version_id", ID, ForeignKey("model_versions.id"), nullable=False),
    Column("count", BigInteger, nullable=False),
    Column("ttl_seconds", Double),
    Column("expires_at", INSTANT),
    Column("admitted_at", INSTANT, nullable=False),
    Column("hop", Integer),
    Column("settles_at", Double),  # In the link's measured seconds; null once the flow has settled.
    Index(None, "version_id"),
    Index(None, "link", "expires_at", sqlite_where=_LEASED, postgresql_where=_LEASED),
    Index(None, "link", "settles_at", sqlite_where=_SETTLING, postgresql_where=_SETTLING),
    Index(None, "id", "hop", sqlite_where=_ON_A_PATH, postgresql_where=_ON_A_PATH),
    sqlite_with_rowid=False,
)

# A decision names its model, and does not keep it from being deleted.
decisions = Table(
    "decisions",
    metadata,
    Column("link", NAME, ForeignKey("links.name", ondelete="CASCADE"), primary_key=True),
    Column("number", BigInteger, primary_key=True),
    Column("decided_at", INSTANT, nullable=False),
    Column("flow", NAME, nullable=False),
    Column("outcome", String(16), nullable=False),
    Column("model", NAME, nullable=False),
    Column("version", Integer, nullable=False),
    Column("count", BigInteger, nullable=False),
    Column("probability", Double, nullable=False),
    Column("target", Double, nullable=False),
    Column("utilization", Double, nullable=False),
    Column("critical_time_scale_seconds", Double),
    sqlite_with_rowid=False,
)

history = Table(
    "link_history",
    metadata,
    Column("link", NAME, ForeignKey("links.name", ondelete="CASCADE"), primary_key=True),
    Column("number", BigInteger, primary_key=True),
    Column("start", INSTANT, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("measured_bps", Double, nullable=False),
    Column("peak_bps", Double, nullable=False),
    Column("declared_bps", Double, nullable=False),
    Column("overflow", Double, nullable=False),
    Column("flow_count", BigInteger, nullable=False),
    Column("admitted", BigInteger, nullable=False),
    Column("refused", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)
