"""How much a request's body may hold. JSON is parsed on the event loop, so each route takes what it needs."""

import re

from starlette.types import Scope

from burstgate.errors import TooLargeError

UPLOAD_LIMIT = "burstgate.upload_limit"
"""In a request's scope: the most bytes, if the body is a file."""

_USUAL_BYTES = 2**18
_MORE_BYTES = {
    "/v1/models/{name}": None,  # Only the setting bounds it.
    "/v1/models/{name}/tail": 2**20,
    "/v1/admission/check": 2**20,
    "/v1/admission/capacity": 2**20,
    "/v1/links/{link}/measurements": 2**22,
}
# Each unknown field becomes an error, and each list an object, at a far higher cost than their bytes.
_MOST_FIELDS, _MOST_LISTS = 10_000, 200_000
_FIELD = re.compile(rb'"[\s\0]*:')


class BodyCount:
    """Counts one body as it arrives, and refuses it as soon as it is too much."""

    def __init__(self, scope: Scope, most_json_bytes: int) -> None:
        self._scope, self._most_json_bytes = scope, most_json_bytes
        self._bytes = self._fields = self._lists = 0

    def add(self, piece: bytes) -> None:
        self._bytes += len(piece)
        self.check_size(self._bytes)
        if UPLOAD_LIMIT not in self._scope:
            self._fields += len(_FIELD.findall(piece))
            self._lists += piece.count(b"[") + piece.count(b"{")
            if self._fields > _MOST_FIELDS:
                raise _too_large(_MOST_FIELDS, "fields", "see /docs for those that this route takes")
            if self._lists > _MOST_LISTS:
                raise _too_large(_MOST_LISTS, "lists and objects", "send less")

    def check_size(self, size: int) -> None:
        if (most := self._scope.get(UPLOAD_LIMIT)) is not None:
            remedy = "send less, or raise BURSTGATE_MAX_UPLOAD_BYTES"
        else:
            most = _MORE_BYTES.get(getattr(self._scope.get("route"), "path", ""), _USUAL_BYTES)
            remedy = "no valid request to this route needs more"
            if most is None or most >= self._most_json_bytes:
                most, remedy = self._most_json_bytes, "send less, or raise BURSTGATE_MAX_JSON_BYTES"
        if size > most:
            raise _too_large(most, "bytes", remedy)


def _too_large(limit: int, unit: str, remedy: str) -> TooLargeError:
    return TooLargeError(f"The body is larger than the limit of {limit} {unit}: {remedy}.", limit=limit)
