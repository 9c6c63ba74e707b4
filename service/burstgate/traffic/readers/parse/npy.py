"""NumPy's .npy files: a series, or a table as a matrix or a record array. Nothing is unpickled."""

import io
import math
import tokenize
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.parse.table import BATCH_ROWS, Column, Table, check_width, typed_table
from burstgate.traffic.readers.recognise.source import Source, skipped


def npy_table(source: Source) -> Table:
    """The array as a table, read a block at a time."""
    shape, by_column, kind, start = _header(source.head)
    if math.prod(shape) == max(shape):
        shape = (max(shape),)
    rows, width = shape[0], shape[1] if len(shape) > 1 else 1
    fields = [kind[name] for name in kind.names] if kind.names else [kind]
    if len(shape) > (1 if kind.names else 2) or any(field.kind not in "iufM" for field in fields):
        raise UnreadableTraceError(
            f"The .npy file holds {kind!s:.80} in shape {shape}: save real numbers in one or two dimensions."
        )
    check_width(width)

    def batches(wanted: list[int]) -> Iterator[list[Column]]:
        if by_column and width > 1:
            columns = (_blocks(source, start + at * rows * kind.itemsize, rows, kind, 1) for at in wanted)
            yield from ([_column(block) for block in blocks] for blocks in zip(*columns, strict=True))
            return
        for block in _blocks(source, start, rows, kind, width):
            yield [_column(block[kind.names[at]] if kind.names else block[at::width]) for at in wanted]

    if by_column and width > 16:
        raise UnreadableTraceError(
            "The .npy file is a wide matrix in Fortran order: save the columns needed."
        )
    return typed_table(list(kind.names or [""] * width), batches, rows, {"format": "npy"})


def _header(head: bytes) -> tuple[tuple[int, ...], bool, np.dtype[Any], int]:
    file = io.BytesIO(head)
    try:
        read = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, by_column, kind = read(file)
    except (ValueError, TypeError, SyntaxError, IndexError, RecursionError, tokenize.TokenError) as error:
        raise UnreadableTraceError("The .npy file has a damaged header: save it again.") from error
    if not shape or min(shape) < 1 or not kind.itemsize:
        raise UnreadableTraceError("The .npy file holds no series: save an array with traffic in it.")
    return shape, by_column, kind, file.tell()


def _blocks(source: Source, skip: int, rows: int, kind: np.dtype[Any], width: int) -> Iterator[Any]:
    row_bytes, held = kind.itemsize * width, bytearray()
    batch_rows = max(1, min(BATCH_ROWS, 2**22 // row_bytes))
    for piece in skipped(source.pieces(), skip):
        held += piece
        while len(held) >= (size := min(rows, batch_rows) * row_bytes):
            yield np.frombuffer(held[:size], kind)
            del held[:size]
            if not (rows := rows - size // row_bytes):
                return
    raise UnreadableTraceError("The .npy file is cut off: it has fewer values than its header says.")


def _column(values: Any) -> Column:
    with np.errstate(over="ignore", invalid="ignore"):
        kinds = {"f": np.float64, "M": "datetime64[ns]"}
        return pa.array(values.astype(kinds.get(values.dtype.kind, values.dtype.newbyteorder("="))))
