"""Text in any encoding and with any line ends, as UTF-8."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.recognise.source import Source, check_size, skipped

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HEAD_BYTES = 2**18


@dataclass(frozen=True)
class Text:
    """UTF-8 that can be read from its start many times. ``encoding`` is what it was saved in."""

    pieces: Callable[[], Iterator[bytes]]
    encoding: str

    @cached_property
    def head(self) -> bytes:
        """The start of the text."""
        head = b""
        for piece in self.pieces():
            head += piece[:_HEAD_BYTES]
            if len(head) >= _HEAD_BYTES:
                break
        return head[:_HEAD_BYTES]

    @property
    def is_short(self) -> bool:
        """Whether ``head`` is all of it."""
        return len(self.head) < _HEAD_BYTES

    @property
    def is_binary(self) -> bool:
        start = self.head[:4096]
        return len(_CONTROLS.findall(start)) * 100 > len(start)

    def whole(self, limit: int, subject: str) -> str:
        """All of a document that must be held in memory, measured first."""
        size = 0
        for piece in self.pieces():
            size += len(piece)
            check_size(size, limit, subject)
        return b"".join(self.pieces()).decode(errors="replace")

    def after(self, count: int) -> "Text":
        """The text without its first ``count`` bytes."""
        return self.changed(lambda pieces: skipped(pieces, count)) if count else self

    def changed(self, change: Callable[[Iterator[bytes]], Iterator[bytes]]) -> "Text":
        """The text that ``change`` makes of this one's pieces."""
        return Text(lambda: change(self.pieces()), self.encoding)


def decode(source: Source, stated: str | None) -> Text:
    """A byte-order mark decides, then the caller, then the look of the bytes."""
    head = source.head
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None) or stated or _guess(head)
    text = Text(source.pieces, encoding)
    if encoding != "utf-8":
        text = text.changed(lambda pieces: _transcoded(pieces, encoding))
    if text.head.startswith(codecs.BOM_UTF8):
        text = text.changed(_without_mark)
    if b"\r" in text.head and b"\n" not in text.head:
        text = text.changed(lambda pieces: (piece.replace(b"\r", b"\n") for piece in pieces))
    return text


def _guess(head: bytes) -> str:
    start = head[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) * 3 > len(start) and min(even, odd) * 20 < len(start):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _transcoded(pieces: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(pieces, encoding, errors="replace"):
            yield text.encode(errors="replace")
    except UnicodeError as error:
        raise UnreadableTraceError(f"The file is not text in {encoding}: set another encoding.") from error


def _without_mark(pieces: Iterator[bytes]) -> Iterator[bytes]:
    yield next(pieces, b"").removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8)
    yield from pieces
