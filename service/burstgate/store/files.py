"""Stored files, in a folder or wherever fsspec reaches. A file is there whole or not at all."""

import errno
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fsspec.core import strip_protocol

from burstgate.errors import BurstgateError, NotFoundError, StorageFullError, UnavailableError
from burstgate.store.remote_files import NO_ANSWER, RemoteFiles

_STALE_SECONDS = 3600


class FileStore:
    """Files by key. Keys are made by the service, never taken from a caller."""

    def __init__(self, url: str) -> None:
        if url.startswith(("file://", "local://")):
            url = strip_protocol(url)
        self._files = RemoteFiles(url) if "://" in url else _Folder(Path(url).expanduser().absolute())

    def put(self, source: Path, key: str) -> None:
        """Store a finished local file durably. The source may be moved rather than copied."""
        with _reaching_storage():
            self._files.put(source, key)

    def open(self, key: str) -> BinaryIO:
        """The file, for reading."""
        with _reaching_storage():
            try:
                return self._files.open(key)
            except FileNotFoundError:
                raise NotFoundError(
                    "The stored data is gone: it was deleted or replaced meanwhile."
                ) from None

    def delete(self, key: str) -> None:
        """Remove a file, if it is there."""
        with _reaching_storage(), suppress(FileNotFoundError):
            self._files.delete(key)


class _Folder:
    def __init__(self, root: Path) -> None:
        self._root = root

    def put(self, source: Path, key: str) -> None:
        _move(source, self._root / key)

    def open(self, key: str) -> BinaryIO:
        return (self._root / key).open("rb")

    def delete(self, key: str) -> None:
        (self._root / key).unlink()


@contextmanager
def needing_room() -> Iterator[None]:
    """Report a full disk as such."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise StorageFullError(
                "The server's disk is full: delete traces or jobs, or give it more space, then retry."
            ) from error
        raise


@contextmanager
def _reaching_storage() -> Iterator[None]:
    try:
        with needing_room():
            yield
    except BurstgateError:
        raise
    except (PermissionError, FileNotFoundError, NotADirectoryError) as error:
        raise UnavailableError(
            "The file storage refuses the service: check that the folder or bucket of BURSTGATE_STORAGE_URL "
            "exists, and that the service's user or credentials may write there."
        ) from error
    except Exception as error:  # Each of fsspec's back ends has failures of its own.
        raise UnavailableError(NO_ANSWER) from error


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        _rename_durably(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        _copy_whole(source, target)


def _copy_whole(source: Path, target: Path) -> None:
    """Copy to another disk by way of a folder of unfinished copies, clearing those of killed processes."""
    unfinished = target.parent / ".unfinished"
    unfinished.mkdir(exist_ok=True)
    for other in unfinished.iterdir():
        with suppress(FileNotFoundError):
            if time.time() - other.stat().st_mtime > _STALE_SECONDS:
                other.unlink()
    partial = unfinished / f"{uuid.uuid4().hex}.partial"
    try:
        shutil.copyfile(source, partial)
        _rename_durably(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def _rename_durably(source: Path, target: Path) -> None:
    _flush(source)
    source.replace(target)
    _flush(target.parent)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
