"""The catalog of models: immutable versions under names, and this process's cache of them."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from burstgate.catalog import versions
from burstgate.catalog.versions import ModelDocument, ModelVersion
from burstgate.errors import ConflictError, InUseError
from burstgate.models import Model
from burstgate.numeric.cache import ANCHOR, Cache
from burstgate.numeric.footprint import footprint
from burstgate.queueing.load import FlowLoad
from burstgate.store.database import Database
from burstgate.store.stamps import CachedRead, Stamps
from burstgate.warnings import BurstgateWarning

_LOOKUP_BYTES, _STAND_IN_BYTES = 600, 3000
_may_build = ContextVar("may_build", default=True)
_in_use: ContextVar[dict[int, Model] | None] = ContextVar("in_use", default=None)


class NotBuiltError(Exception):
    """Within ``only_built``, a model was needed that is not in memory."""


@contextmanager
def only_built() -> Iterator[None]:
    """For whoever holds a lock: raise ``NotBuiltError`` rather than spend time on building a model."""
    token = _may_build.set(False)
    try:
        yield
    finally:
        _may_build.reset(token)


@contextmanager
def keeping_models() -> Iterator[None]:
    """Keep the models that this block uses until it ends: its own tables may push them out of the cache."""
    token = _in_use.set({})
    try:
        yield
    finally:
        _in_use.reset(token)


@dataclass(slots=True, kw_only=True)
class ModelLookup(CachedRead):
    """What a name stood for when the database was last asked."""

    version: ModelVersion
    catalog: "ModelCatalog"

    @property
    def model(self) -> Model:
        """Looked up each time, so that a lookup does not keep in memory what the cache has dropped."""
        return self.catalog.model(self.version.id)


class ModelCatalog:
    """Stored models. Every method but ``recent`` may block."""

    def __init__(self, database: Database, stamps: Stamps) -> None:
        self._database = database
        self._stamps = stamps
        self._built: Cache[int, Model] = Cache(footprint)
        self._loads: Cache[int, FlowLoad] = Cache(lambda _: _STAND_IN_BYTES)
        self._building: WeakValueDictionary[int, threading.Semaphore] = WeakValueDictionary()
        self._lookups: Cache[tuple[str, int | None], ModelLookup] = Cache(lambda _: _LOOKUP_BYTES)
        self.before_delete: Callable[[str], None] = lambda _name: None
        """Lets go of those references to a model that have run out."""

    def put(
        self,
        name: str,
        model: Model,
        warnings: Sequence[BurstgateWarning] = (),
        source: dict[str, Any] | None = None,
        detail: dict[str, Any] | None = None,
    ) -> ModelDocument:
        """Store a new version, with what is known of the traces that it was fitted to."""
        origin = versions.origin_of(model, source, detail)
        with self._database.write() as connection:
            stored = versions.add(connection, name, model, warnings, origin)
        self._stamps.touch(name)
        return stored

    def put_if_absent(self, name: str, model: Model, warnings: Sequence[BurstgateWarning] = ()) -> None:
        """Store a model unless the name has one. Of callers that race, one succeeds."""
        origin = versions.origin_of(model)
        with suppress(ConflictError), self._database.write() as connection:
            versions.add(connection, name, model, warnings, origin)  # Takes the name's lock.
            if len(versions.history(connection, name, None, 2)) > 1:
                raise ConflictError("The name is taken.")  # Undoes the write.
        self._stamps.touch(name)

    def delete(self, name: str, version: int | None = None) -> None:
        """Delete one version, or all, unless a row of another table refers to it."""
        self.before_delete(name)
        try:
            with self._database.write() as connection:
                versions.remove(connection, name, version)
        except IntegrityError:
            raise InUseError(
                f"The model {name!r} is in use: release its flows, and take it off the links "
                "that have it as their background, before deleting it."
            ) from None
        self._stamps.touch(name)

    def find(self, name: str, version: int | None = None) -> ModelVersion:
        """A version of a model, the latest by default, as the database has it now."""
        with self._database.read() as connection:
            return versions.find(connection, name, version)

    def document(self, name: str, version: int | None = None) -> ModelDocument:
        """The same with its parameters."""
        with self._database.read() as connection:
            return versions.document(connection, versions.find(connection, name, version).id)

    def latest_of_each(self, after: str | None, limit: int) -> list[ModelVersion]:
        """The latest version of each model, by name."""
        with self._database.read() as connection:
            return versions.latest_of_each(connection, after, limit)

    def history(self, name: str, before: int | None, limit: int) -> list[ModelVersion]:
        """A model's versions, newest first."""
        with self._database.read() as connection:
            return versions.history(connection, name, before, limit)

    def model(self, version_id: int, connection: Connection | None = None) -> Model:
        """The model of a version, with its ``load`` made. Inside a transaction, pass its connection."""
        if (in_use := _in_use.get()) is None:
            in_use = {}
        if version_id not in in_use:
            in_use[version_id] = self._built.peek(version_id) or self._build(version_id, connection)
        return in_use[version_id]

    def _build(self, version_id: int, connection: Connection | None) -> Model:
        if not _may_build.get():
            raise NotBuiltError
        if connection is None:
            with self._database.read() as own:
                stored = versions.document(own, version_id)
        else:
            stored = versions.document(connection, version_id)
        with self._building.setdefault(version_id, threading.Semaphore()):
            return self._built.get(version_id, lambda: _with_load(stored.build()))

    def load(self, version_id: int, connection: Connection | None = None) -> FlowLoad:
        """A version's load for use in mixes. Once their tables are made, the model may leave the memory."""
        if (load := self._loads.peek(version_id)) is not None:
            return load
        whole = self.model(version_id, connection).load
        return self._loads.get(
            version_id, lambda: whole.stand_in(lambda: self.model(version_id).load), ANCHOR
        )

    def is_built(self, version_id: int) -> bool:
        """Whether ``model`` would answer from memory. This never waits."""
        return self._built.peek(version_id) is not None

    def look_up(self, name: str, version: int | None = None) -> ModelLookup:
        """Ask the database what a name stands for, and remember the answer for ``recent``."""
        stamp, asked_at = self._stamps.read(name), time.monotonic()
        found = self.find(name, version)
        self.model(found.id)
        lookup = ModelLookup(stamp=stamp, asked_at=asked_at, version=found, catalog=self)
        self._lookups.put((name, version), lookup)
        return lookup

    def current(self, name: str, version: int | None = None) -> ModelLookup:
        """``recent`` if there is one, else a ``look_up``."""
        return self.recent(name, version) or self.look_up(name, version)

    def recent(self, name: str, version: int | None = None) -> ModelLookup | None:
        """The last ``look_up``, if it is under a second old and no process of this host wrote the name since.

        Good for queries; a decision must rest on ``versions.find`` in its own transaction.
        """
        lookup = self._lookups.peek((name, version))
        holds = lookup and lookup.holds(self._stamps.read(name)) and self.is_built(lookup.version.id)
        return lookup if holds else None


def _with_load(model: Model) -> Model:
    _ = model.load
    return model
