"""Bearer keys. Only their digests are stored."""

import hashlib
import re
import secrets
import time
from dataclasses import dataclass

from sqlalchemy import func, select, update

from burstgate.errors import ConflictError, LimitExceededError, NotFoundError
from burstgate.schemas.vocabulary import Role
from burstgate.store.database import Database, upsert
from burstgate.store.stamps import CachedRead, Stamps
from burstgate.store.tables.keys import access_keys

MOST_KEYS = 1000
KEY_PATTERN = re.compile(r"bg_[0-9a-f]{64}")
"""What a key made here looks like."""

_STAMP = "/keys"
_LIVE = access_keys.c.revoked_at.is_(None)
_EVERY_LIVE = select(access_keys).where(_LIVE)
_ANY = select(access_keys.c.name).limit(1)


@dataclass(frozen=True, slots=True)
class Key:
    """A key, without its secret."""

    name: str
    role: Role
    created_at: float


@dataclass(slots=True, kw_only=True)
class Ring(CachedRead):
    """The keys that were valid when the database was last asked, by digest."""

    keys: dict[str, Key]
    ever_keyed: bool


def digest(secret: bytes) -> str:
    """What is stored of a key. It has 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret).hexdigest()


class Keys:
    """The stored keys. Every method but ``recent`` may block."""

    def __init__(self, database: Database, stamps: Stamps) -> None:
        self._database = database
        self._stamps = stamps
        self._ring: Ring | None = None

    def create(self, name: str, role: Role) -> tuple[Key, str]:
        """Make a key, and give its secret, which cannot be had again."""
        key, secret = Key(name, role, time.time()), f"bg_{secrets.token_hex(32)}"
        values = {
            "role": role,
            "digest": digest(secret.encode()),
            "created_at": key.created_at,
            "revoked_at": None,
        }
        with self._database.write() as connection:
            if connection.execute(select(func.count()).where(_LIVE)).scalar_one() >= MOST_KEYS:
                raise LimitExceededError(f"There are {MOST_KEYS} keys already: revoke some.", limit=MOST_KEYS)
            add = upsert(connection, access_keys).values(name=name, **values)
            add = add.on_conflict_do_update(index_elements=["name"], set_=values, where=~_LIVE)
            if connection.scalar(add.returning(access_keys.c.name)) is None:
                raise ConflictError(f"There is a key {name!r} already: revoke it, or choose another name.")
        self._stamps.touch(_STAMP)
        return key, secret

    def revoke(self, name: str) -> None:
        """End a key. Its name can be used again."""
        change = update(access_keys).where(_LIVE, access_keys.c.name == name).values(revoked_at=time.time())
        with self._database.write() as connection:
            if not connection.execute(change).rowcount:
                raise NotFoundError(f"There is no key named {name!r}: list the keys to see their names.")
        self._stamps.touch(_STAMP)

    def by_name(self, after: str | None = None, limit: int | None = None) -> list[Key]:
        """The valid keys whose names follow ``after``."""
        query = select(access_keys).where(_LIVE, access_keys.c.name > (after or ""))
        with self._database.read() as connection:
            rows = connection.execute(query.order_by(access_keys.c.name).limit(limit))
            return [Key(row.name, row.role, row.created_at) for row in rows]

    def look_up(self) -> Ring:
        """Ask the database for the keys, and remember the answer for ``recent``."""
        stamp, asked_at = self._stamps.read(_STAMP), time.monotonic()
        with self._database.read() as connection:
            rows = connection.execute(_EVERY_LIVE)
            keys = {row.digest: Key(row.name, row.role, row.created_at) for row in rows}
            # This process may be listening beyond loopback, so not even a restore takes its keys back.
            was_keyed = self._ring is not None and self._ring.ever_keyed
            ever_keyed = was_keyed or bool(keys) or connection.scalar(_ANY) is not None
        self._ring = ring = Ring(stamp=stamp, asked_at=asked_at, keys=keys, ever_keyed=ever_keyed)
        return ring

    def recent(self) -> Ring | None:
        """The last ``look_up``, if it can still be trusted."""
        ring = self._ring
        return ring if ring and ring.holds(self._stamps.read(_STAMP)) else None
