"""Bring a database up to this release's schema."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select, text

from burstgate.errors import IncompatibleDataError
from burstgate.store import dump, waits
from burstgate.store.database import Database

_ADVISORY_LOCK = 0x6275727374


def migrate(database: Database) -> None:
    """Run the missing migrations in one transaction. Of servers that start together, one does the work."""
    with database.telling_why():
        with database.read() as connection:
            if _is_current(connection):
                return
        with waits.unhurried(), database.write() as connection:
            upgrade(connection)


def upgrade(connection: Connection) -> None:
    """The same inside a writing transaction, which shuts out other migrations until it ends."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
    if not _is_current(connection):
        command.upgrade(alembic_config(connection), "head")


def start_over(connection: Connection, revision: str) -> None:
    """Give an empty database the schema of an earlier revision."""
    if revision_of(connection) != revision:
        for table in reversed(dump.tables_of(connection)):
            table.drop(connection)
        connection.execute(text("DELETE FROM alembic_version"))
        command.upgrade(alembic_config(connection), revision)


def revision_of(connection: Connection) -> str | None:
    """The database's revision, which must be one that this release knows; None if it is new."""
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision is not None:
        check_known(connection, revision, "The database")
    return revision


def check_known(connection: Connection, revision: str, subject: str) -> None:
    """Refuse a revision from a newer release."""
    if revision not in {script.revision for script in _scripts(connection).walk_revisions()}:
        raise IncompatibleDataError(
            f"{subject} is at revision {revision}, which a newer Burstgate wrote: "
            "upgrade Burstgate. The database was left untouched."
        )


def alembic_config(connection: Connection) -> Config:
    """What Alembic's commands need to work on this connection."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_folder()).replace("%", "%%"))
    return config


def _is_current(connection: Connection) -> bool:
    return revision_of(connection) == _scripts(connection).get_current_head()


def _scripts(connection: Connection) -> ScriptDirectory:
    return ScriptDirectory.from_config(alembic_config(connection))


def _folder() -> Path:
    """The migrations: inside the package when installed from a wheel, at the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "migrations"
    return shipped if shipped.is_dir() else package.parents[1] / "migrations"
