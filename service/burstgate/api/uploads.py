"""A request's file, raw or multipart, streamed to the disk."""

import math
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from burstgate import errors
from burstgate.api.body_limits import UPLOAD_LIMIT
from burstgate.api.strictness import LABEL
from burstgate.catalog.work import FromFile
from burstgate.errors import InvalidRequestError
from burstgate.runtime.services import Services
from burstgate.traffic.readers import ReadLimits, ReadOptions

READING_ERRORS = (
    errors.InvalidRequestError,
    errors.UnreadableTraceError,
    errors.AmbiguousTraceError,
    errors.LimitExceededError,
    errors.TooLargeError,
    errors.QueueFullError,
    errors.StorageFullError,
)
"""What can go wrong with a file that is sent to be read."""

_BATCH_BYTES = 2**20
_BINARY = {"type": "string", "format": "binary"}


def file_body(required: bool) -> dict[str, Any]:
    """For the ``openapi_extra`` of a route that reads an ``uploaded`` file."""
    form = {"type": "object", "properties": {"file": _BINARY}, "required": ["file"]}
    content = {"application/octet-stream": {"schema": _BINARY}, "multipart/form-data": {"schema": form}}
    description = "A capture, table or array. Its format is recognised from its content."
    return {"requestBody": {"description": description, "required": required, "content": content}}


@asynccontextmanager
async def uploaded(request: Request, services: Services, options: ReadOptions) -> AsyncIterator[FromFile]:
    """The request's file, in a folder of its own that is gone when the block ends."""
    settings = services.settings
    limits = ReadLimits(settings.max_upload_bytes, settings.max_bins, settings.max_document_bytes)
    request.scope[UPLOAD_LIMIT] = limits.max_bytes
    with services.scratch.folder() as folder:
        path = folder / "upload"
        with path.open("wb") as file:
            batch = bytearray()
            async for piece in _content(request):
                batch += piece
                if len(batch) >= _BATCH_BYTES:
                    await run_in_threadpool(file.write, batch)
                    batch.clear()
            file.write(batch)
            if not file.tell():
                raise InvalidRequestError(
                    "The body is empty: send the file as the body, as in curl --data-binary @capture.pcap."
                )
        yield FromFile(path, options, limits)


async def has_body(request: Request) -> bool:
    """Whether the request carries any bytes. It reads no more than it must."""
    if "content-length" in request.headers:
        return request.headers["content-length"].strip("0") != ""
    request.scope[UPLOAD_LIMIT] = math.inf
    async for piece in request.stream():
        if piece:
            return True
    return False


def _content(request: Request) -> AsyncIterator[bytes]:
    label, options = parse_options_header(request.scope[LABEL])
    if label.lower() != b"multipart/form-data":
        return request.stream()
    if not options.get(b"boundary"):
        raise InvalidRequestError("The multipart body names no boundary: let the client set Content-Type.")
    return _only_part(request, options[b"boundary"])


async def _only_part(request: Request, boundary: bytes) -> AsyncIterator[bytes]:
    pieces: list[bytes] = []
    seen: set[str] = set()

    def begin() -> None:
        if "part" in seen:
            raise InvalidRequestError(
                "The form has more than one field: send only the file, and give options in the URL's query."
            )
        seen.add("part")

    try:
        parser = MultipartParser(
            boundary,
            {
                "on_part_begin": begin,
                "on_part_data": lambda data, start, end: pieces.append(data[start:end]),
                "on_end": lambda: seen.add("end"),
            },
        )
        async for chunk in request.stream():
            parser.write(chunk)
            yield b"".join(pieces)
            pieces.clear()
    except FormParserError as error:
        raise InvalidRequestError(f"The multipart body is damaged ({error}): send it again.") from None
    if "end" not in seen:
        raise InvalidRequestError("The multipart body ends before its last boundary: send it whole.")
