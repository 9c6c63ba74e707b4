"""Files behind fsspec, such as on S3. No request to them is waited for beyond the deadline."""

import asyncio
import io
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from fsspec.core import url_to_fs

from burstgate.errors import InvalidRequestError, UnavailableError
from burstgate.store import waits

NO_ANSWER = "The file storage is not answering: retry shortly."

_AT_ONCE = 16
_LEAST_RANGE, _MOST_RANGE = 2**12, 2**22
_SLOWEST_BYTES_PER_SECOND = 100_000
_S3_PART = 2**23
# s3fs by itself holds ten parts of 50 MB in memory, trusts old listings, and retries for minutes.
_S3_OPTIONS = {
    "max_concurrency": 2,
    "use_listings_cache": False,
    "config_kwargs": {
        "retries": {"mode": "standard", "total_max_attempts": 2},
        "max_pool_connections": 3 * _AT_ONCE,
    },
}


class RemoteFiles:
    """The files under a URL."""

    def __init__(self, url: str) -> None:
        is_s3 = url.startswith(("s3://", "s3a://"))
        try:
            self._system, root = url_to_fs(url, **(_S3_OPTIONS if is_s3 else {}))
        except ImportError as error:
            raise UnavailableError(
                f"The file storage needs a package that is missing ({error}). "
                "For S3: pip install 'burstgate[cluster]'."
            ) from error
        except ValueError:
            raise InvalidRequestError(
                "BURSTGATE_STORAGE_URL must be a folder, or look like s3://bucket/prefix."
            ) from None
        self._root = root.rstrip("/")
        self._put_options = {"chunksize": _S3_PART} if is_s3 else {}
        self._uploads, self._requests = waits.Line(_AT_ONCE, NO_ANSWER), waits.Line(_AT_ONCE, NO_ANSWER)

    def put(self, source: Path, key: str) -> None:
        """A large file may take long, so meanwhile the storage only has to show that it still answers."""
        sending = str(source), f"{self._root}/{key}"
        with self._uploads, self._started("put_file", *sending, **self._put_options) as upload:
            seconds = waits.call().seconds_left + source.stat().st_size / _SLOWEST_BYTES_PER_SECOND
            give_up_at = time.monotonic() + seconds
            while not _ends_soon(upload):
                with suppress(FileNotFoundError, PermissionError):
                    self._ask("info", key)
                if time.monotonic() > give_up_at:
                    raise UnavailableError(NO_ANSWER)
            upload.result()

    def open(self, key: str) -> BinaryIO:
        def fetch(start: int, end: int) -> bytes:
            try:
                piece: bytes = self._ask("cat_file", key, start=start, end=end)
            except UnavailableError:
                raise
            except Exception as error:  # Each of fsspec's back ends has failures of its own.
                raise UnavailableError(NO_ANSWER) from error
            if len(piece) != end - start:
                raise UnavailableError("The file storage sent only a part of a file: retry shortly.")
            return piece

        return io.BufferedReader(_Ranges(fetch, self._ask("info", key)["size"]), _LEAST_RANGE)

    def delete(self, key: str) -> None:
        self._ask("rm_file", key)

    def _ask(self, method: str, key: str, **options: Any) -> Any:
        with self._requests, self._started(method, f"{self._root}/{key}", **options) as answer:
            try:
                return waits.result_of(answer, NO_ANSWER)
            finally:
                if answer.done():  # A storage that answers is at work, however long the whole takes.
                    waits.call().waited_seconds = 0.0

    @contextmanager
    def _started(self, method: str, *arguments: str, **options: Any) -> Iterator[Future[Any]]:
        """Start a request. Where the back end allows, it is broken off when the block ends."""
        if not self._system.async_impl:
            yield waits.in_background(partial(getattr(self._system, method), *arguments, **options))
            return
        request = getattr(self._system, f"_{method}")(*arguments, **options)
        future = asyncio.run_coroutine_threadsafe(request, self._system.loop)
        try:
            yield future
        finally:
            future.cancel()


def _ends_soon(future: Future[Any]) -> bool:
    with waits.waiting(queueing=True) as seconds:
        return bool(wait([future], seconds / 8).done)


class _Ranges(io.RawIOBase):
    """Fetches little more than is read, and twice as much each time while the reader goes straight on."""

    def __init__(self, fetch: Callable[[int, int], bytes], size: int) -> None:
        self._fetch, self._size = fetch, size
        self._position = self._piece_start = 0
        self._piece = b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size:
            return 0
        offset = self._position - self._piece_start
        if not 0 <= offset < len(self._piece):
            length = min(max(len(buffer), 2 * offset if offset == len(self._piece) else 0), _MOST_RANGE)
            self._piece = self._fetch(self._position, min(self._position + length, self._size))
            self._piece_start, offset = self._position, 0
        part = memoryview(self._piece)[offset : offset + len(buffer)]
        buffer[: len(part)] = part
        self._position += len(part)
        return len(part)
