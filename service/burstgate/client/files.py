"""Files on their way to and from the service, piece by piece."""

import io
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, Protocol, runtime_checkable


@runtime_checkable
class Array(Protocol):
    """A NumPy array. NumPy itself is loaded only when one is sent."""

    def __array__(self) -> Any: ...


File = str | os.PathLike[str] | BinaryIO
"""A path, or a file that is open in binary mode."""
Traffic = File | bytes | bytearray | Array | list[float]
"""A file in any format that the service reads, its content, or an array or a list of bytes per bin."""
Progress = Callable[[float], object]
"""Is told the share of the work that is done, from 0 to 1."""

_PIECE_BYTES = 2**20


class Upload:
    """A request's body. It can be sent again if the file can seek, or while none of it has been read."""

    def __init__(self, file: BinaryIO, progress: Progress | None) -> None:
        self._file, self._progress, self._touched = file, progress, False
        self.size: int | None = None
        if file.seekable():
            self._start = file.tell()
            self.size = file.seek(0, os.SEEK_END) - self._start

    @property
    def can_be_sent(self) -> bool:
        return self.size is not None or not self._touched

    def pieces(self) -> Iterator[bytes]:
        """The content from its start. What a running capture adds meanwhile is left out."""
        self._touched = True
        if self.size is None:
            yield from iter(lambda: self._file.read(_PIECE_BYTES), b"")
            return
        self._file.seek(self._start)
        left = self.size
        while left:
            if not (piece := self._file.read(min(left, _PIECE_BYTES))):
                raise OSError("The file shrank while it was being sent: send it again.")
            yield piece
            left -= len(piece)
            if self._progress:
                self._progress(1 - left / self.size)


@contextmanager
def uploading(traffic: Traffic, progress: Progress | None) -> Iterator[Upload]:
    """The body for some traffic. A file that the caller opened stays open."""
    if isinstance(traffic, str | os.PathLike):
        with Path(traffic).open("rb") as file:
            yield Upload(file, progress)
    elif isinstance(traffic, Array | list):
        import numpy as np

        np.save(content := io.BytesIO(), traffic, allow_pickle=False)
        content.seek(0)
        yield Upload(content, progress)
    elif isinstance(traffic, io.TextIOBase):
        raise TypeError("The file is open as text: open it with mode 'rb', or give its path.")
    else:
        yield Upload(io.BytesIO(traffic) if isinstance(traffic, bytes | bytearray) else traffic, progress)


@contextmanager
def whole_file(target: File) -> Iterator[BinaryIO]:
    """A file to write to. A path gets its content only if the block ends well; devices and pipes at once."""
    if not isinstance(target, str | os.PathLike):
        yield target
        return
    path = Path(target)
    if path.exists() and not path.is_file():
        with path.open("wb") as device:
            yield device
        return
    path = path.resolve()
    partial = path.with_name(f".burstgate-{secrets.token_hex(6)}.part")
    try:
        with partial.open("xb") as file:
            yield file
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    except OSError as error:
        if error.filename == str(partial):
            error.filename = os.fspath(target)
        raise
    finally:
        if partial.exists():
            partial.unlink()
