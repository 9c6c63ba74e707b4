"""Backups: a zip of one snapshot of the database, a line of JSON a row, and of the files that it names."""

import json
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Annotated
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import BaseModel, Field
from sqlalchemy import Connection, Table
from sqlalchemy.exc import StatementError

from burstgate import __version__
from burstgate.errors import BurstgateError, ConflictError, InvalidRequestError, NotFoundError
from burstgate.jobs.job import result_key
from burstgate.settings import Settings
from burstgate.store import dump, migrate, waits
from burstgate.store.database import Database, let_idle
from burstgate.store.files import FileStore
from burstgate.store.scratch import Scratch

_MANIFEST = "manifest.json"
_WITH_FILES = ("traces", "jobs")
_SNAPSHOTS = 3
_PIECE_BYTES = 2**20


class Manifest(BaseModel):
    """What an archive holds. ``missing`` are files that rows named and the storage lacked."""

    burstgate: str = __version__
    revision: str
    rows: dict[str, int]
    files: list[Annotated[str, Field(pattern=r"^[a-z]+/[0-9a-zA-Z]+\.npy$")]]
    missing: list[str]

    def __str__(self) -> str:
        counts = [
            f"{name}: {self.rows.get(name, 0)}" for name in ("models", "traces", "links", "flows", "jobs")
        ]
        return f"{sum(self.rows.values())} rows ({', '.join(counts)}) and {len(self.files)} files"


def write_backup(settings: Settings, target: Path) -> Manifest:
    """Write an archive, whole or not at all, that only its owner can read."""
    files = FileStore(settings.storage)
    with (
        closing(Database(settings.database)) as database,
        database.telling_why(),
        waits.unhurried(),
        _new_archive(target) as archive,
    ):
        copied: set[str] = set()
        snapshots = 0
        while True:
            with database.read() as connection:
                let_idle(connection)
                if (revision := migrate.revision_of(connection)) is None:
                    raise NotFoundError(f"{database} holds nothing: give this command the server's settings.")
                tables = dump.tables_of(connection)
                named = {
                    key
                    for table in tables
                    if table.name in _WITH_FILES
                    for _, key in _rows(connection, table)
                    if key
                }
                copied |= {key for key in sorted(named - copied) if _copy(files, key, archive)}
                # A file that was deleted since the snapshot began is not named in the next one.
                if named <= copied or (snapshots := snapshots + 1) == _SNAPSHOTS:
                    rows = {table.name: _write_rows(connection, table, copied, archive) for table in tables}
                    break
        manifest = Manifest(
            revision=revision, rows=rows, files=sorted(named & copied), missing=sorted(named - copied)
        )
        archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def restore_backup(settings: Settings, source: Path) -> Manifest:
    """Fill an empty database from an archive of this release or an older one, whole or not at all."""
    files = FileStore(settings.storage)
    with (
        _old_archive(source) as archive,
        closing(Database(settings.database)) as database,
        closing(Scratch(settings.data_dir / "scratch")) as scratch,
        database.telling_why(),
        waits.unhurried(),
        database.write() as connection,
    ):
        let_idle(connection)
        manifest = Manifest.model_validate_json(archive.read(_MANIFEST))
        migrate.check_known(connection, manifest.revision, "The backup")
        migrate.upgrade(connection)
        if not all(dump.is_empty(connection, table) for table in dump.tables_of(connection)):
            raise ConflictError(
                f"{database} is not empty, and was left untouched: "
                "restore into a new BURSTGATE_DATA_DIR or a new database."
            )
        migrate.start_over(connection, manifest.revision)
        for table in dump.tables_of(connection):
            with archive.open(f"tables/{table.name}.jsonl") as lines:
                dump.fill(connection, table, map(json.loads, lines))
        migrate.upgrade(connection)
        for key in manifest.files:
            with scratch.folder() as folder:
                files.put(Path(archive.extract(f"files/{key}", folder)), key)
    return manifest


def _rows(connection: Connection, table: Table) -> Iterator[tuple[dump.Row, str | None]]:
    """Each row, with the key of the file that it names."""
    for row in dump.rows_of(connection, table):
        if table.name == "jobs" and row["type"] in ("synthesis", "tcp") and row["state"] == "succeeded":
            yield row, result_key(row["id"])
        else:
            yield row, row["file"] if table.name == "traces" else None


def _write_rows(connection: Connection, table: Table, copied: set[str], archive: ZipFile) -> int:
    count = 0
    with archive.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as lines:
        for row, key in _rows(connection, table):
            if key is None or key in copied:
                lines.write(json.dumps(row).encode() + b"\n")
                count += 1
    return count


def _copy(files: FileStore, key: str, archive: ZipFile) -> bool:
    with suppress(NotFoundError), files.open(key) as file:
        with archive.open(f"files/{key}", "w", force_zip64=True) as entry:
            shutil.copyfileobj(file, entry, _PIECE_BYTES)
        return True
    return False


@contextmanager
def _new_archive(target: Path) -> Iterator[ZipFile]:
    try:
        with tempfile.TemporaryDirectory(prefix=".backup-", dir=target.parent) as folder:
            partial = Path(folder, "partial")
            partial.touch(0o600)
            with ZipFile(partial, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                yield archive
            FileStore(str(target.parent.absolute())).put(partial, target.name)
    except OSError as error:
        raise InvalidRequestError(f"{target} cannot be written: {error.strerror or error}.") from error


@contextmanager
def _old_archive(source: Path) -> Iterator[ZipFile]:
    try:
        with ZipFile(source) as archive:
            if archive.testzip() is not None:
                raise BadZipFile
            yield archive
    except BurstgateError:
        raise
    except (BadZipFile, zlib.error, EOFError, KeyError, ValueError, StatementError) as error:
        raise InvalidRequestError(
            f"{source} is damaged, or is not an archive that burstgate backup wrote: nothing was restored."
        ) from error
