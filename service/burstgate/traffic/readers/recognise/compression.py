"""Compressed files as streams of bytes. No step holds more than a few megabytes, whatever the ratio."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import zstandard

from burstgate.errors import UnreadableTraceError

PIECE_BYTES = 2**20
# zstd has no cap on a call's output, but it expands by 2^15 at most.
_ZSTD_FEED_BYTES = 512
_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
}
_DAMAGE = (
    OSError,
    ValueError,
    OverflowError,
    zlib.error,
    lzma.LZMAError,
    zstandard.ZstdError,
    zipfile.BadZipFile,
)
_DESKTOP_LITTER = re.compile(r"(^|/)(__MACOSX/|\.DS_Store$|Thumbs\.db$|desktop\.ini$)|/$")


class CutOffError(UnreadableTraceError):
    """The compressed stream stops before its end mark."""


def recognise(head: bytes) -> str | None:
    """The compression that these first bytes announce."""
    return next((name for name, signature in _SIGNATURES.items() if signature.match(head)), None)


def expand(file: IO[bytes], compression: str) -> Iterator[bytes]:
    """The content of a compressed file, piece by piece."""
    with reporting_damage(compression):
        if compression == "zstd":
            yield from _expand_zstd(file)
        else:
            with _open(file, compression) as stream:
                yield from iter(lambda: stream.read1(PIECE_BYTES), b"")


@contextmanager
def reporting_damage(compression: str) -> Iterator[None]:
    """Turns the many errors of the decompressors into ours."""
    try:
        yield
    except UnreadableTraceError:
        raise
    except EOFError as error:
        raise CutOffError(
            f"The {compression} data is cut off before its end: send the whole file."
        ) from error
    except RuntimeError as error:
        raise UnreadableTraceError(
            "The zip archive is encrypted or packed by an unusual method: unpack it and send the file inside."
        ) from error
    except _DAMAGE as error:
        raise UnreadableTraceError(
            f"The {compression} data is damaged ({error!s:.100}): compress the file again."
        ) from error


def _open(file: IO[bytes], compression: str) -> io.BufferedIOBase:
    if compression == "gzip":
        return gzip.GzipFile(fileobj=file, mode="rb")
    if compression != "zip":
        return bz2.BZ2File(file) if compression == "bzip2" else lzma.LZMAFile(file)
    archive = zipfile.ZipFile(file)
    members = [member for member in archive.infolist() if not _DESKTOP_LITTER.search(member.filename)]
    if len(members) != 1:
        names = "".join(f", {member.filename!r:.60}" for member in members[:5])
        raise UnreadableTraceError(f"The zip archive holds {len(members)} files{names}: it must hold one.")
    if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile expands its other methods without a cap on memory.
        raise NotImplementedError
    stream = archive.open(members[0])
    assert isinstance(stream, zipfile.ZipExtFile)
    return stream


def _expand_zstd(file: IO[bytes]) -> Iterator[bytes]:
    decompressor = zstandard.ZstdDecompressor()
    frame = decompressor.decompressobj()
    while feed := file.read(_ZSTD_FEED_BYTES):
        while feed:
            if frame.eof:
                frame = decompressor.decompressobj()
            if piece := frame.decompress(feed):
                yield piece
            feed = frame.unused_data if frame.eof else b""
    if not frame.eof:
        raise EOFError
