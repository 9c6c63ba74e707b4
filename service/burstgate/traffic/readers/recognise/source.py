"""A file's content, which can be read from its start many times, and never past the limit."""

import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from burstgate.errors import TooLargeError, UnreadableTraceError
from burstgate.traffic.readers.recognise import compression
from burstgate.traffic.readers.recognise.compression import PIECE_BYTES, CutOffError

_HEAD_BYTES = 2**18
_PROBE_BYTES = 2**23
_MOST_LAYERS = 3
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}
PARQUET_MAGIC = b"PAR1"


@dataclass(frozen=True)
class Source:
    """The content of ``path``. ``packing`` is still to be undone; ``compression`` is what was sent."""

    path: Path
    max_bytes: int
    packing: str | None = None
    compression: str | None = None

    def pieces(self) -> Iterator[bytes]:
        """The content from its start, about a megabyte at a time."""
        with self.path.open("rb") as file:
            if self.packing is None:
                yield from iter(lambda: file.read(PIECE_BYTES), b"")
                return
            size = 0
            for piece in gathered(compression.expand(file, self.packing), PIECE_BYTES):
                size += len(piece)
                check_size(size, self.max_bytes, "Decompressed, the file")
                yield piece

    @cached_property
    def head(self) -> bytes:
        """The first bytes: enough to recognise a format."""
        return next(self.pieces(), b"")[:_HEAD_BYTES]

    def refuse_bomb(self) -> None:
        """Measure the content before anything is built from it, if its start expands steeply enough."""
        assert self.packing is not None
        size, packed = 0, self.path.stat().st_size
        with self.path.open("rb") as file:
            try:
                for piece in compression.expand(file, self.packing):
                    size += len(piece)
                    check_size(size, self.max_bytes, "Decompressed, the file")
                    if size > _PROBE_BYTES and size * packed / file.tell() < self.max_bytes / 16:
                        return
            except CutOffError:
                return


@contextmanager
def opened(path: Path, max_bytes: int) -> Iterator[Source]:
    """The file's content under its compression. Formats that need to seek are unpacked to a passing file."""
    check_size(path.stat().st_size, max_bytes, "The file")
    outermost = None
    with ExitStack() as stack:
        for _ in range(_MOST_LAYERS):
            packing = _packing(path, max_bytes)
            outermost = outermost or packing
            source = Source(path, max_bytes, packing, outermost)
            if packing:
                source.refuse_bomb()
            if not packing or not (compression.recognise(source.head) or source.head[:4] == PARQUET_MAGIC):
                yield source
                return
            path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="burstgate-"))) / "content"
            with path.open("wb") as file:
                file.writelines(source.pieces())
    raise UnreadableTraceError("The file is compressed many times over: unpack it and send the content.")


def check_size(size: int, limit: int, subject: str) -> None:
    """Refuse ``size`` bytes if that is past the limit."""
    if size > limit:
        raise TooLargeError(
            f"{subject} is over the limit of {limit} bytes ({limit / 2**20:.4g} MiB): send a part of it.",
            limit=limit,
        )


def skipped(pieces: Iterable[bytes], count: int) -> Iterator[bytes]:
    """The same bytes without the first ``count``."""
    for piece in pieces:
        yield piece[count:]
        count = max(count - len(piece), 0)


def gathered(pieces: Iterable[bytes], size: int) -> Iterator[bytes]:
    """The same bytes in pieces of at least ``size``. What came before a cut is given before the error."""
    held: list[bytes] = []
    count = 0
    try:
        for piece in pieces:
            held.append(piece)
            count += len(piece)
            if count >= size:
                yield b"".join(held)
                held, count = [], 0
    except CutOffError:
        if count:
            yield b"".join(held)
        raise
    if count:
        yield b"".join(held)


def _packing(path: Path, max_bytes: int) -> str | None:
    with path.open("rb") as file:
        packing = compression.recognise(file.read(16))
    if packing != "zip":
        return packing
    with compression.reporting_damage("zip"), zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    check_size(sum(member.file_size for member in members), max_bytes, "Decompressed, the file")
    return None if _WORKBOOK_PARTS & {member.filename for member in members} else "zip"
