"""Stored arrays as downloads, streamed in constant memory."""

import io
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import Any, Literal
from urllib.parse import quote

import numpy as np
from fastapi.responses import StreamingResponse
from numpy.lib import format as npy
from pydantic_core import to_json
from starlette.background import BackgroundTask

from burstgate.numeric.arrays import Floats
from burstgate.store.arrays import StoredArray

Format = Literal["npy", "csv", "json"]

_MEDIA_TYPES = {"npy": "application/octet-stream", "csv": "text/csv", "json": "application/json"}
_BINARY_ROWS = 2**16
# Formatting holds the interpreter's lock, so other requests get their turn between small blocks.
_TEXT_ROWS = 2**12

DOWNLOAD: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The data in the format asked for.",
        "content": {
            "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
            "text/csv": {"schema": {"type": "string"}},
            "application/json": {"schema": {"type": "array"}, "example": [1500.0, 0.0, 4380.0]},
        },
    }
}
"""For the ``responses`` of a route that gives a ``download``."""


def download(
    array: StoredArray, form: Format, name: str, columns: Sequence[str], bin_seconds: float | None = None
) -> StreamingResponse:
    """The array's first columns, one for each name in ``columns``. The array is closed at the end.

    ``npy`` and ``json`` are a list of numbers, or of rows if there are several columns. ``csv`` has a header,
    and each row's time first if ``bin_seconds`` is given.
    """
    width = len(columns)
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}.{form}"}
    if form == "npy":
        header = _npy_header(array.rows, width)
        headers["Content-Length"] = str(len(header) + array.rows * width * 8)
        pieces = _npy(array, header, width)
    else:
        pieces = _json(array, width) if form == "json" else _csv(array, columns, bin_seconds)
    pieces = _closing(array, pieces)
    # The first data is read now, while a failure of the storage can still be told by the status.
    pieces = chain(list(islice(pieces, 2)), pieces)
    # A background task also runs when the caller hangs up, which leaves the pieces unfinished.
    closer = BackgroundTask(array.close)
    return StreamingResponse(pieces, 200, headers, _MEDIA_TYPES[form], closer)


def _closing(array: StoredArray, pieces: Iterator[bytes]) -> Iterator[bytes]:
    with closing(array):
        yield from pieces


def _npy_header(rows: int, width: int) -> bytes:
    shape = (rows,) if width == 1 else (rows, width)
    npy.write_array_header_1_0(
        header := io.BytesIO(), {"descr": "<f8", "fortran_order": False, "shape": shape}
    )
    return header.getvalue()


def _npy(array: StoredArray, header: bytes, width: int) -> Iterator[bytes]:
    yield header
    for block in array.blocks(_BINARY_ROWS):
        yield block[:, :width].tobytes()


def _json(array: StoredArray, width: int) -> Iterator[bytes]:
    yield b"["
    for index, block in enumerate(array.blocks(_TEXT_ROWS)):
        rows = block[:, 0] if width == 1 else block[:, :width]
        yield (b"," if index else b"") + to_json(rows.tolist())[1:-1]
    yield b"]"


def _csv(array: StoredArray, columns: Sequence[str], bin_seconds: float | None) -> Iterator[bytes]:
    yield ",".join(["time_seconds", *columns] if bin_seconds else columns).encode() + b"\n"
    for index, block in enumerate(array.blocks(_TEXT_ROWS)):
        rows = block[:, : len(columns)]
        if bin_seconds:
            rows = np.column_stack([_times(index * _TEXT_ROWS, len(rows), bin_seconds), rows])
        yield to_json(rows.tolist())[2:-2].replace(b"],[", b"\n") + b"\n"


def _times(first: int, count: int, bin_seconds: float) -> Floats:
    """The starts of bins, rounded so that the fourth of 0.1 s is written 0.3."""
    return np.round(np.arange(first, first + count) * bin_seconds, 6 - int(np.floor(np.log10(bin_seconds))))
