"""Lists, paged by cursor."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, Query
from pydantic import Field

from burstgate.errors import InvalidRequestError
from burstgate.schemas.base import Reply

Item = TypeVar("Item")
Row = TypeVar("Row")

_BAD_CURSOR = "The cursor is not one that this list gave out: pass next_cursor unchanged, or leave it out."


class Page(Reply, Generic[Item]):
    """A part of a list."""

    items: list[Item]
    next_cursor: str | None = Field(description="Pass it as `cursor` for the next page; null on the last.")


@dataclass(frozen=True)
class Paging:
    """The page asked for: fetch ``fetch`` rows whose key follows ``after``, and hand them to ``page``."""

    after: str | None
    limit: int

    @property
    def after_number(self) -> int | None:
        """``after``, in a list whose key is a number."""
        if self.after is not None and not (self.after.isdecimal() and len(self.after) <= 18):
            raise InvalidRequestError(_BAD_CURSOR)
        return None if self.after is None else int(self.after)

    @property
    def fetch(self) -> int:
        """One row more than the page holds, which tells whether another page follows."""
        return self.limit + 1

    def page(
        self, rows: Sequence[Row], key: Callable[[Row], str | int], show: Callable[[Row], Any]
    ) -> Page[Any]:
        """The reply for these rows."""
        cursor = _encode(str(key(rows[self.limit - 1]))) if len(rows) > self.limit else None
        return Page(items=[show(row) for row in rows[: self.limit]], next_cursor=cursor)


async def _paging(
    cursor: Annotated[
        str | None, Query(max_length=1024, description="The last page's `next_cursor`.")
    ] = None,
    limit: Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")] = 100,
) -> Paging:
    return Paging(_decode(cursor) if cursor else None, limit)


def _encode(key: str) -> str:
    return base64.urlsafe_b64encode(f">{key}".encode()).decode().rstrip("=")


def _decode(cursor: str) -> str:
    try:
        key = base64.urlsafe_b64decode(cursor + "==").decode()[1:]
    except ValueError:
        raise InvalidRequestError(_BAD_CURSOR) from None
    if _encode(key) != cursor or not key.isprintable():
        raise InvalidRequestError(_BAD_CURSOR)
    return key


PagingDep = Annotated[Paging, Depends(_paging)]
