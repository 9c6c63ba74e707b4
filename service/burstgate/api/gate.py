"""The gate that every request passes: a key with the right role, or with no keys, a local caller."""

import asyncio
import base64
import hmac
import ipaddress
import re
from contextlib import suppress
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.types import ASGIApp, Receive, Scope, Send

from burstgate.access.keys import Key, Keys, Ring, digest
from burstgate.access.roles import includes, role_needed
from burstgate.api.admitting import run
from burstgate.api.problems import problem_response
from burstgate.api.renewal import renew_early
from burstgate.errors import BurstgateError, ForbiddenError, UnauthorizedError
from burstgate.schemas.vocabulary import Role
from burstgate.settings import Settings
from burstgate.store import waits

CALLER = "burstgate.caller"
"""In a request's scope: the caller's ``Key``. It is absent where no key was needed."""

_FIRST_KEY = Key("BURSTGATE_ADMIN_KEY", "admin", 0.0)
_HOOK = re.compile(r"/v1/links/[^/]+/hooks/[^/]+")
_OTHER_SITES = (b"cross-site", b"same-site")


class Gate:
    """Refuses a request before its body is read. Routes need no checks of their own."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._first = settings.admin_key and digest(settings.admin_key.get_secret_value().encode())
        self._hosts = settings.allowed_hosts
        self._any_host = settings.insecure and not settings.allowed_hosts
        self._asking: asyncio.Future[Ring] | None = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (needed := role_needed(scope["method"], scope["path"])):
            try:
                await self._check(scope, needed)
            except BurstgateError as refusal:
                await problem_response(refusal)(scope, receive, send)
                return
        await self._app(scope, receive, send)

    async def _check(self, scope: Scope, needed: Role) -> None:
        headers = dict(scope["headers"])
        given = _key_digest(scope["path"], headers.get(b"authorization", b""))
        if self._first and given is None:
            raise _no_key()
        if self._first and given and hmac.compare_digest(given, self._first):
            scope[CALLER] = _FIRST_KEY
            return
        ring = await self._ring(scope["app"].state.services.keys)
        if not (self._first or ring.ever_keyed):
            self._check_local(headers)
        elif given is None:
            raise _no_key()
        elif (key := ring.keys.get(given)) is None:
            raise UnauthorizedError("The key is unknown or was revoked: ask an admin for another.")
        else:
            scope[CALLER] = key
            if not includes(key.role, needed):
                raise ForbiddenError(f"This needs the role {needed}, and the key has the role {key.role}.")

    async def _ring(self, keys: Keys) -> Ring:
        if ring := keys.recent():
            renew_early(ring, keys.look_up)
            return ring
        # Requests share one question, so that a database that hangs ties up one thread.
        if self._asking is not None and not self._asking.done():
            with waits.waiting():
                await asyncio.shield(self._asking)
            if ring := keys.recent():
                return ring
        if self._asking is None or self._asking.done():
            self._asking = run(keys.look_up)
        return await asyncio.shield(self._asking)

    def _check_local(self, headers: dict[bytes, bytes]) -> None:
        """Keep out web pages: by Host those that rebind their name to this address, by Origin the rest."""
        host = headers.get(b"host", b"localhost").lower()
        if not (self._any_host or _is_known(host, self._hosts)):
            raise ForbiddenError(
                f"With no key set, this server is localhost, not {host.decode('latin-1')!r:.100}: "
                "set BURSTGATE_ADMIN_KEY, or add the name to BURSTGATE_ALLOWED_HOSTS."
            )
        origin = headers.get(b"origin")
        is_foreign = origin is not None and origin.lower().partition(b"://")[2] != host
        if is_foreign or headers.get(b"sec-fetch-site") in _OTHER_SITES:
            raise ForbiddenError(
                "With no key set, this server takes no request from another web page: use its own console."
            )


def _key_digest(path: str, authorization: bytes) -> str | None:
    """A hook also takes the key as the password of its URL, for programs that cannot set a header."""
    scheme, _, secret = authorization.partition(b" ")
    if scheme.lower() == b"basic" and _HOOK.fullmatch(path):
        with suppress(ValueError):
            return digest(base64.b64decode(secret).partition(b":")[2])
    return digest(secret.strip()) if scheme.lower() == b"bearer" else None


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


@lru_cache(maxsize=64)
def _is_known(header: bytes, allowed: frozenset[str]) -> bool:
    with suppress(ValueError):
        name = urlsplit(f"//{header.decode()}").hostname or ""
        return b"@" not in header and (is_loopback(name) or name in allowed)
    return False


def _no_key() -> UnauthorizedError:
    return UnauthorizedError("This server needs a key: send the header Authorization: Bearer KEY.")
