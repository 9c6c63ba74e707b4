"""One exchange with the service: the only part that differs between the two clients."""

import asyncio
import json
import time
from collections.abc import AsyncIterator, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, BinaryIO, Protocol

import httpx

from burstgate.client.files import Progress, Upload


class Download:
    """Where the body of a successful reply goes."""

    def __init__(self, file: BinaryIO, progress: Progress | None) -> None:
        self._file, self._progress = file, progress
        self.received = 0

    def write(self, piece: bytes, response: httpx.Response) -> None:
        self._file.write(piece)
        self.received += len(piece)
        if self._progress and (size := int(response.headers.get("content-length", 0))):
            self._progress(min(self.received / size, 1))


@dataclass(frozen=True)
class Call:
    """A request. Query parameters and fields that are None are left out."""

    method: str
    path: str
    query: dict[str, Any] = field(default_factory=dict)
    body: dict[str, Any] | None = None
    upload: Upload | None = None
    download: Download | None = None
    repeatable: bool = True
    """Whether arriving twice does what arriving once does."""
    slow: bool = False
    """Whether the service reads or analyses a whole trace before it answers."""

    def options(self, timeout: httpx.Timeout) -> dict[str, Any]:
        """The arguments for httpx, but for the content."""
        headers = {}
        if self.upload:
            headers["Content-Type"] = "application/octet-stream"
            if self.upload.size is not None:
                headers["Content-Length"] = str(self.upload.size)
        elif self.body is not None:
            headers["Content-Type"] = "application/json"
        return {"params": _given(self.query), "headers": headers, "timeout": timeout}

    def encoded_body(self) -> bytes | None:
        """A NaN is sent as it is, so that the service's error names the field."""
        return None if self.body is None else json.dumps(_given(self.body), separators=(",", ":")).encode()


class Wire(Protocol):
    async def exchange(self, call: Call, timeout: httpx.Timeout) -> httpx.Response: ...
    async def sleep(self, seconds: float) -> None: ...


@dataclass(frozen=True)
class BlockingWire:
    """Its coroutines block, and never suspend."""

    http: httpx.Client

    async def exchange(self, call: Call, timeout: httpx.Timeout) -> httpx.Response:
        content = call.upload.pieces() if call.upload else call.encoded_body()
        with self.http.stream(call.method, call.path, content=content, **call.options(timeout)) as response:
            if call.download and response.is_success:
                for piece in response.iter_bytes():
                    call.download.write(piece, response)
            else:
                response.read()
        return response

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


@dataclass(frozen=True)
class AsyncWire:
    """Files are read and written on threads, so that a slow disk does not hold up the event loop."""

    http: httpx.AsyncClient

    async def exchange(self, call: Call, timeout: httpx.Timeout) -> httpx.Response:
        content = _on_threads(call.upload.pieces()) if call.upload else call.encoded_body()
        async with self.http.stream(
            call.method, call.path, content=content, **call.options(timeout)
        ) as response:
            if call.download and response.is_success:
                async for piece in response.aiter_bytes():
                    await asyncio.to_thread(call.download.write, piece, response)
            else:
                await response.aread()
        return response

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)


async def _on_threads(pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
    while piece := await asyncio.to_thread(next, pieces, b""):
        yield piece


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: _plain(value) for name, value in values.items() if value is not None}


def _plain(value: Any) -> Any:
    """NumPy's arrays and numbers as Python's, at any depth."""
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return value.tolist() if hasattr(value, "tolist") else value
