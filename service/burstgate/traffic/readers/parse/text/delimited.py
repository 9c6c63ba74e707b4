"""CSV, TSV and space-padded text."""

import re
from collections.abc import Iterator

from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.cells import Kind, kind_of
from burstgate.traffic.readers.parse.table import SAMPLE_ROWS, Column, Hints, Table, Wanted
from burstgate.traffic.readers.parse.text.blocks import (
    MOST_LINES_IN_CELL,
    SUMMARY,
    BlockParser,
    count_of,
    line_blocks,
)
from burstgate.traffic.readers.parse.text.decoding import Text
from burstgate.traffic.readers.parse.text.dialect import COMMENT, MARKS, find_dialect
from burstgate.traffic.readers.parse.text.header import find_top

_FORMATS = {"tab": "tsv", "space": "text", "none": "text"}
_OPENS_CELL = re.compile(r'(?:^|[,;|\t]) *"(?:[^"]|"")*+$')
_CLOSES_CELL = re.compile(r'(?:[^"]|"")*+" *(?:[,;|\t]|$)')
# tshark does not quote "Mar  9, 2024 16:00:00" where commas separate its fields.
_BARE_DATE = re.compile(rb"(?m)(?:^|,)[A-Z][a-z]{2} [ \d]?\d, \d{4} \d\d:[^,\t;|\n]*(?:,|$)")
_LOOK_FOR_DATES = 2**13
_DATE_COMMA = re.compile(rb",(?= \d{4} \d\d:)")
_ONE_ROW = re.compile(rb"\s*(?:[-+.\deE]++(?:[,;\t ] *+)?+){9,}+\s*")


def text_table(text: Text, intake: Intake, delimiter: str | None = None) -> Table:
    """The table in a text, whatever stands above it."""
    if not intake.options.delimiter and _ONE_ROW.fullmatch(text.head):
        text = one_a_line(text, b";\t " if b";" in text.head else b",\t ")
    if _BARE_DATE.search(text.head[:_LOOK_FOR_DATES]):
        text = text.changed(lambda pieces: (_DATE_COMMA.sub(b"", block) for block in line_blocks(pieces)))
    lines = _first_lines(text)
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0]) if lines else None
    by_mark = {mark: name for name, mark in MARKS.items()}
    stated = delimiter or intake.options.delimiter or (by_mark.get(declared[1]) if declared else None)
    if declared:
        lines[0] = ""
    dialect = find_dialect(lines, stated, intake.options.decimal)
    top = find_top(lines, dialect)
    sample = [list(cells) for cells in zip(*top.rows, strict=True)]
    ends_in_number = kind_of(sample[-1][0]) is Kind.NUMBER and (dialect.name == "comma" or dialect.padded)

    drops_summary = not any(SUMMARY.match(cell.encode()) for cell in sample[0][:-5])

    def batches(wanted: Wanted) -> Iterator[dict[int, Column]]:
        parser = BlockParser(dialect, len(top.names), ends_in_number, drops_summary, wanted)
        return parser.parse_all(line_blocks(text.pieces(), top.lines_above))

    facts = {
        "format": _FORMATS.get(dialect.name, "csv"),
        "encoding": text.encoding,
        "delimiter": dialect.name,
    }

    def most_rows() -> int:
        return 1 + sum(count_of(piece, "\n") for piece in text.pieces())

    notes = "\n".join(lines[: top.lines_above])
    return Table(
        top.names, sample, batches, most_rows, facts, Hints(), top.lines_above, any(top.names), "Line", notes
    )


def one_a_line(text: Text, marks: bytes, dropped: bytes = b"") -> Text:
    """A list of numbers that runs along a line, as a column."""
    to_lines = bytes.maketrans(marks, b"\n" * len(marks))
    return text.changed(lambda pieces: (piece.translate(to_lines, dropped) for piece in pieces))


def _first_lines(text: Text) -> list[str]:
    """Lines enough for a sample, below any number of comments and empty lines that fit in the text's head."""
    lines, filled = [], 0
    for found in re.finditer(rb"[^\n]*\n|[^\n]+\Z" if text.is_short else rb"(?m)^[^\n]*\n", text.head):
        lines.append(found[0].decode(errors="replace").rstrip("\r\n"))
        filled += bool(lines[-1].strip()) and not re.match(COMMENT, lines[-1])
        if filled >= SAMPLE_ROWS:
            break
    return _with_whole_cells(lines)


def _with_whole_cells(lines: list[str]) -> list[str]:
    """Join the lines that a quoted cell spans. Empty lines take their place, to keep the count."""
    for first, line in enumerate(lines):
        if line.count('"') % 2 == 0 or re.match(COMMENT, line) or not _OPENS_CELL.search(line):
            continue
        for last in range(first + 1, min(first + MOST_LINES_IN_CELL, len(lines))):
            if lines[last].count('"') % 2:
                if _CLOSES_CELL.match(lines[last]):
                    lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
                break
    return lines
