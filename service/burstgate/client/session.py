"""What all calls share: the address, time-outs, retries, typed replies and paging."""

import os
import random
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, ValidationError

from burstgate import __version__
from burstgate.client.errors import NoReplyError, error_of, unexpected
from burstgate.client.files import File, Progress, whole_file
from burstgate.client.wire import Call, Download, Wire
from burstgate.errors import InvalidRequestError
from burstgate.schemas.base import check_name

Quantity = float | str
"""A number in the base unit, or text with a unit: ``100Mbps``, ``64kB``, ``10ms``."""
Shape = TypeVar("Shape", bound=BaseModel)

_PASSING = {429, 502, 503, 504}
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)
_CONNECT_SECONDS = 5.0
_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 30.0
_PAGE_ITEMS = 200
# Below the 5 s after which some proxies close an idle connection, which a request could otherwise cross.
_LIMITS = httpx.Limits(max_connections=100, keepalive_expiry=3)


class _Page(BaseModel, Generic[Shape]):
    items: list[Shape]
    next_cursor: str | None


@dataclass(frozen=True)
class RetryPolicy:
    """How long a silent service is waited for, in seconds, and how often a call is tried again."""

    timeout: float
    work_timeout: float
    retries: int


def route(template: str, *names: str) -> str:
    """A path under /v1 with a name in place of each ``{}``.

    >>> route("links/{}/flows/{}", "a b", "50%?")
    '/v1/links/a%20b/flows/50%25%3F'
    """
    return "/v1/" + template.format(*(quote(check_name(name), safe="") for name in names))


def connection(url: str | None, key: str | None) -> dict[str, Any]:
    """The arguments of an httpx client for the service. Both default to the environment's."""
    url = (url or os.environ.get("BURSTGATE_URL", "")).strip()
    key = (os.environ.get("BURSTGATE_KEY", "") if key is None else key).strip()
    try:
        base = httpx.URL(url if "://" in url else f"http://{url}")
    except (httpx.InvalidURL, ValueError):
        base = httpx.URL()
    if (
        base.scheme not in ("http", "https")
        or not base.host
        or base.query
        or not 0 <= (base.port or 0) < 2**16
    ):
        raise InvalidRequestError(
            "The service's URL, or BURSTGATE_URL, must look like http://localhost:8000."
        )
    if not (key.isascii() and key.isprintable()):
        raise InvalidRequestError("The key has characters that no key has: copy it again.")
    headers = {"User-Agent": f"burstgate/{__version__}"} | ({"Authorization": f"Bearer {key}"} if key else {})
    return {"base_url": base, "headers": headers, "limits": _LIMITS}


class Session:
    """Makes calls over a wire."""

    def __init__(self, wire: Wire, url: httpx.URL, policy: RetryPolicy) -> None:
        self._wire, self._policy = wire, policy
        self.url = str(url.copy_with(userinfo=b"")).rstrip("/")

    async def _send(self, call: Call, policy: RetryPolicy | None = None) -> httpx.Response:
        """The successful reply. A call is tried again only where that cannot do its work twice."""
        policy = policy or self._policy
        seconds = policy.work_timeout if call.slow else policy.timeout
        timeout = httpx.Timeout(seconds, connect=min(seconds, _CONNECT_SECONDS))
        attempt, arrived = 0, False
        while True:
            pause = _FIRST_PAUSE_SECONDS * 2 ** min(attempt, 10) * random.uniform(0.5, 1)
            try:
                response = await self._wire.exchange(call, timeout)
            except httpx.RequestError as failure:
                sent = not isinstance(failure, _NEVER_SENT)
                arrived |= sent
                still_working = call.slow and isinstance(failure, httpx.ReadTimeout)
                if attempt >= policy.retries or still_working or not _may_repeat(call, sent):
                    raise self._no_reply(call, failure, arrived, seconds) from failure
            else:
                status = response.status_code
                # An earlier attempt, whose reply was lost, may be what deleted it.
                if response.is_success or (status == 404 and call.method == "DELETE" and arrived):
                    return response
                if status not in _PASSING or attempt >= policy.retries or not _may_repeat(call, sent=True):
                    raise error_of(response, self.url)
                arrived |= status != 429
                asked = response.headers.get("retry-after", "")
                pause += float(asked) if asked.isdecimal() else 0
            attempt += 1
            await self._wire.sleep(min(pause, _LONGEST_PAUSE_SECONDS))

    async def _ask(self, shape: type[Shape], call: Call, policy: RetryPolicy | None = None) -> Shape:
        response = await self._send(call, policy)
        try:
            return shape.model_validate_json(response.content)
        except ValidationError as error:
            raise unexpected(response, self.url) from error

    async def _each(self, shape: type[Shape], path: str, **query: Any) -> AsyncIterator[Shape]:
        """A list's items. A page is fetched when the one before it has been used up."""
        cursor = None
        while True:
            call = Call("GET", path, {"limit": _PAGE_ITEMS, "cursor": cursor} | query)
            page = await self._ask(_Page[shape], call)  # type: ignore[valid-type]
            for item in page.items:
                yield item
            if not (cursor := page.next_cursor):
                return

    async def _download(self, path: str, form: str | None, target: File, progress: Progress | None) -> None:
        with whole_file(target) as file:
            await self._send(Call("GET", path, {"format": form}, download=Download(file, progress)))

    def _no_reply(self, call: Call, failure: Exception, arrived: bool, seconds: float) -> NoReplyError:
        cause = f"silent for {seconds:,.4g} s" if isinstance(failure, httpx.ReadTimeout) else str(failure)
        remedy = "check the URL, and that the service is running"
        if arrived and call.method != "GET":
            remedy = "the request may have been carried out, so look before you repeat it"
        return NoReplyError(
            f"No reply from {self.url} ({cause.rstrip('.') or type(failure).__name__}): {remedy}.",
            may_have_arrived=arrived,
        )


def _may_repeat(call: Call, sent: bool) -> bool:
    spent = (call.upload and not call.upload.can_be_sent) or (call.download and call.download.received)
    return (call.repeatable or not sent) and not spent
