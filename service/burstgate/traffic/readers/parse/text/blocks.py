"""The rows of a text table, a block of lines at a time. pyarrow reads a tidy block, and Python any other."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.csv

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.parse.cells import NARROW
from burstgate.traffic.readers.parse.table import Column, Wanted
from burstgate.traffic.readers.parse.text.dialect import COMMENT, Dialect

LONGEST_LINE = 2**20
_COMMENTS = re.compile(f"(?m)^{COMMENT}.*".encode())
SUMMARY = re.compile(rb'(?im)^[ "]*(?:grand total|totals?|sum|summe|gesamt|average|avg|mean|min|max)\b.*')
_SUMMARY_BYTES = 4096
_MOST_THREADS = 4
MOST_LINES_IN_CELL = 50


def count_of(block: bytes, character: str) -> int:
    """Like ``bytes.count``, and several times as fast."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord(character)))


def line_blocks(pieces: Iterable[bytes], skip: int = 0) -> Iterator[bytes]:
    """Whole lines, after the first ``skip``. A quoted cell that spans lines stays in one block."""
    rest = b""
    for piece in pieces:
        if end := piece.rfind(b"\n") + 1:
            block, rest = b"".join([rest, memoryview(piece)[:end]]), piece[end:]
            while skip and block:
                block, skip = block.partition(b"\n")[2], skip - 1
            end = _outside_quotes(block)
            if end < len(block):
                block, rest = block[:end], block[end:] + rest
            if block:
                yield block
        elif len(rest := rest + piece) > LONGEST_LINE:
            raise UnreadableTraceError(f"A line is over the limit of {LONGEST_LINE} bytes: this is no table.")
    if rest and not skip:
        yield rest if rest.endswith(b"\n") else rest + b"\n"


def _outside_quotes(block: bytes) -> int:
    end = len(block)
    if b'"' in block and count_of(block, '"') % 2:
        for _ in range(MOST_LINES_IN_CELL):
            end = block.rfind(b"\n", 0, max(end - 1, 0)) + 1
            if block.count(b'"', end) % 2:
                return end or len(block)
    return len(block)


@dataclass(frozen=True)
class BlockParser:
    """Gives one row for each line. That of an empty line or a comment has only nulls."""

    dialect: Dialect
    width: int
    ends_in_number: bool
    """The last column holds numbers, so a number after it means that a cell was split."""
    drops_summary: bool
    """A line at the end that starts with a word such as Total is no data."""
    wanted: Wanted

    def parse_all(self, blocks: Iterator[bytes]) -> Iterator[dict[int, Column]]:
        """In order, with a few blocks under way on other threads. A look at the first costs only that one."""
        for block in blocks:
            yield self.parse(block)
            break
        threads = min(_MOST_THREADS, pa.cpu_count())
        with ThreadPoolExecutor(threads, "burstgate-table") as pool:
            pending: deque[Future[dict[int, Column]]] = deque()
            for block in blocks:
                pending.append(pool.submit(self.parse, block))
                if len(pending) > threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    def parse(self, block: bytes) -> dict[int, Column]:
        if b"#" in block or b"%" in block:
            block = _without_comments(block)
        if self.drops_summary and SUMMARY.search(block, tail := max(len(block) - _SUMMARY_BYTES, 0)):
            tail = block.rfind(b"\n", 0, tail) + 1
            block = block[:tail] + SUMMARY.sub(b"", block[tail:])
        block = self.dialect.unpad(block)
        with suppress(pa.ArrowInvalid):
            return self._tidy(block, self.wanted.types)
        block = _COMMENTS.sub(b"", block)
        if not block.isascii():
            block = block.decode(errors="replace").translate(NARROW).encode()
        with suppress(pa.ArrowInvalid):
            return self._tidy(block, dict.fromkeys(self.wanted.types, pa.string()))
        return self._untidy(block.decode(errors="replace"))

    def _tidy(self, block: bytes, types: Mapping[int, object]) -> dict[int, Column]:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(
                use_threads=False, block_size=len(block) + 1, column_names=list(map(str, range(self.width)))
            ),
            pyarrow.csv.ParseOptions(delimiter=self.dialect.mark, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types={str(at): kind for at, kind in types.items()},
                include_columns=list(map(str, types)),
                null_values=[""],
                strings_can_be_null=True,
                quoted_strings_can_be_null=False,
                decimal_point="," if self.wanted.decimal == "comma" else ".",
            ),
        )
        if b'"' in block and table.num_rows < count_of(block, "\n"):
            raise pa.ArrowInvalid("a quote runs over the end of a line")
        columns = (table.column(str(at)) for at in types)
        chunks = (
            column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in columns
        )
        return dict(zip(types, chunks, strict=True))

    def _untidy(self, text: str) -> dict[int, Column]:
        try:
            lines = io.StringIO(text, newline="")
            rows = list(csv.reader(lines, delimiter=self.dialect.mark, skipinitialspace=True, strict=True))
        except csv.Error:
            rows = [self.dialect.split(line) for line in text.split("\n")[:-1]]
        if self.ends_in_number:
            for row in rows:
                if len(row) > self.width and row[self.width].strip()[:1].isdigit():
                    raise UnreadableTraceError(
                        f"The row {self.dialect.mark.join(row)[:80]!r} has more numbers than the table "
                        f"has columns ({self.width}): "
                        "quote a number that holds the delimiter, or set delimiter."
                    )
            if self.dialect.padded:
                # Where cells are only lined up, a short row does not show which of them is missing.
                rows = [row if len(row) >= self.width else row[:1] for row in rows]
        return {
            at: pa.array([row[at].strip() or None if at < len(row) else None for row in rows], pa.string())
            for at in self.wanted.types
        }


def _without_comments(block: bytes) -> bytes:
    """A comment can pass for a row, if the columns that are read come after its sign."""
    starts = np.frombuffer(b"\n" + block, np.uint8)
    first = starts[1:][starts[:-1] == 10]
    return _COMMENTS.sub(b"", block) if np.isin(first, list(b"#% \t")).any() or b'\n"#' in block else block
