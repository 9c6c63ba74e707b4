"""The catalog of traces: a row for each name, and its bins in the file storage."""

import logging
import time
import uuid
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy import Connection, delete, select, update

from burstgate.errors import NotFoundError, StorageFullError, UnavailableError
from burstgate.store.arrays import StoredArray
from burstgate.store.database import Database, upsert
from burstgate.store.files import FileStore
from burstgate.store.tables.traces import traces
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

logger = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class TraceFacts:
    """What is known of a trace without its bins."""

    bins: int
    bin_seconds: float
    total_bytes: float
    packets: float | None
    read_as: dict[str, Any]
    warnings: list[BurstgateWarning]

    @property
    def duration_seconds(self) -> float:
        return self.bins * self.bin_seconds

    @property
    def mean_bps(self) -> float:
        return self.total_bytes * 8 / self.duration_seconds


@dataclass(frozen=True, slots=True)
class StoredTrace(TraceFacts):
    """A trace under a name. ``file`` is its key in the file storage, and never holds other bins."""

    name: str
    file: str
    created_at: float


class TraceCatalog:
    """Stored traces. Every method may block."""

    def __init__(self, database: Database, files: FileStore) -> None:
        self._database = database
        self._files = files

    def put(self, name: str, facts: TraceFacts, saved: Path) -> tuple[StoredTrace, bool]:
        """Store the file that ``save_trace`` wrote. Also tells whether the name is new."""
        key = f"traces/{uuid.uuid4().hex}.npy"
        values = asdict(facts) | {"name": name, "file": key, "created_at": time.time()}
        self._files.put(saved, key)
        try:
            with self._database.write() as connection:
                replaced = _write(connection, values)
        except StorageFullError:
            # After any other failure the commit may have gone through, so the file must stay.
            self._discard(key)
            raise
        if replaced is not None:
            self._discard(replaced)
        return _stored(values), replaced is None

    def find(self, name: str) -> StoredTrace:
        """The trace of this name."""
        with self._database.read() as connection:
            row = connection.execute(select(traces).where(traces.c.name == name)).first()
        if row is None:
            raise _missing(name)
        return _stored(row._asdict())

    def by_name(self, after: str | None, limit: int) -> list[StoredTrace]:
        """The traces whose names follow ``after``."""
        query = select(traces).where(traces.c.name > (after or "")).order_by(traces.c.name).limit(limit)
        with self._database.read() as connection:
            return [_stored(row._asdict()) for row in connection.execute(query)]

    def open(self, stored: StoredTrace) -> StoredArray:
        """The bins: a column of bytes, and one of packets where they are known."""
        return StoredArray(self._files.open(stored.file))

    def delete(self, name: str) -> None:
        """Delete a trace. Models fitted to it stay."""
        with self._database.write() as connection:
            key = connection.scalar(delete(traces).where(traces.c.name == name).returning(traces.c.file))
        if key is None:
            raise _missing(name)
        self._discard(key)

    def _discard(self, key: str) -> None:
        try:
            self._files.delete(key)
        except UnavailableError:
            logger.warning("The unused file %s could not be removed.", key, extra={"action": "file_left"})


def save_trace(trace: Trace, path: Path) -> None:
    """Write a trace's bins as they are stored."""
    bins = trace.bytes if trace.packets is None else np.column_stack([trace.bytes, trace.packets])
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(bins))
        # NumPy's own writing reports a full disk without its error number.
        file.write(bins.data)


def load_trace(files: FileStore, stored: StoredTrace) -> Trace:
    """A stored trace, whole, in memory."""
    with files.open(stored.file) as file:
        array = StoredArray(file)
        bins = next(array.blocks(array.rows))
    return Trace(bins[:, 0].copy(), stored.bin_seconds, bins[:, 1].copy() if array.columns > 1 else None)


def _write(connection: Connection, values: dict[str, Any]) -> str | None:
    """Insert or replace a row, and give the file of the one replaced."""
    named = traces.c.name == values["name"]
    add = upsert(connection, traces).values(values).on_conflict_do_nothing().returning(traces.c.name)
    while connection.scalar(add) is None:
        replaced: str | None = connection.scalar(select(traces.c.file).where(named).with_for_update())
        if replaced is not None:
            connection.execute(update(traces).where(named).values(values))
            return replaced
    return None


def _stored(values: dict[str, Any]) -> StoredTrace:
    fields: dict[str, Any] = values | {"warnings": [BurstgateWarning(**each) for each in values["warnings"]]}
    return StoredTrace(**fields)


def _missing(name: str) -> NotFoundError:
    return NotFoundError(f"There is no trace {name!r}: store it first. GET /v1/traces lists them.")
