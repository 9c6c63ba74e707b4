"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.parse.table import BATCH_ROWS, SAMPLE_ROWS, Column, Table, typed_table
from burstgate.traffic.readers.recognise.source import Source, check_size

_TICKS = {"s": 1e0, "ms": 1e3, "us": 1e6, "ns": 1e9}


def parquet_table(source: Source) -> Table:
    """The file's flat columns. Only those that are needed are read in full."""
    with _opened(source) as file:
        metadata = file.metadata
        stored = sum(metadata.row_group(at).total_byte_size for at in range(metadata.num_row_groups))
        # Runs of equal values take no room in the file, but eight bytes each when read.
        check_size(max(stored, 8 * metadata.num_rows), source.max_bytes, "Decompressed, the file")
        names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    if len(set(names)) < len(names):
        raise UnreadableTraceError("The Parquet file has columns of the same name: rename them.")

    def batches(wanted: list[int]) -> Iterator[list[Column]]:
        rows = BATCH_ROWS if len(wanted) <= 8 else SAMPLE_ROWS
        with _opened(source) as file:
            for batch in file.iter_batches(rows, columns=[names[at] for at in wanted], use_threads=False):
                batch.validate(full=True)
                yield [_plain(batch.column(names[at])) for at in wanted]

    shown = ["index" if name.startswith("__index_level_") else name for name in names]
    return typed_table(shown, batches, metadata.num_rows, {"format": "parquet"})


@contextmanager
def _opened(source: Source) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(source.path, buffer_size=2**16, pre_buffer=False) as file:
            yield file
    except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
        raise UnreadableTraceError(f"The Parquet file is damaged ({error!s:.100}): save it again.") from error


def _plain(cells: Column) -> Column:
    """Times without a zone, durations as seconds, and a null number as a missing one."""
    if pa.types.is_timestamp(cells.type):
        return cells.view(pa.timestamp(cells.type.unit))
    if pa.types.is_duration(cells.type):
        return pc.divide(cells.view(pa.int64()).cast(pa.float64(), safe=False), _TICKS[cells.type.unit])
    if cells.null_count and pa.types.is_floating(cells.type):
        return cells.cast(pa.float64()).fill_null(float("nan"))
    if cells.null_count and pa.types.is_integer(cells.type):
        return cells.cast(pa.string()).fill_null("")
    return cells
