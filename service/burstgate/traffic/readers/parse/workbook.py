"""Spreadsheets in the xlsx format. A sheet is read by the same rules as the text that it shows."""

import datetime
import re
import zipfile
from collections.abc import Iterable
from dataclasses import replace

from python_calamine import CalamineError, CalamineWorkbook

from burstgate.errors import InvalidRequestError, LimitExceededError, UnreadableTraceError
from burstgate.traffic.readers.intake import Intake, ambiguous, listed
from burstgate.traffic.readers.parse.table import Table
from burstgate.traffic.readers.parse.text.decoding import Text
from burstgate.traffic.readers.parse.text.delimited import text_table
from burstgate.traffic.readers.recognise.compression import reporting_damage
from burstgate.traffic.readers.recognise.source import Source, check_size

_MOST_CELLS = 2**24
_CELL_COLUMN = re.compile(rb"""\sr\s*=\s*["']\$?([A-Za-z]+)""")
_CELL_ROW = re.compile(rb"""\sr\s*=\s*["']\$?[A-Za-z]*\$?0*(\d+)""")
_BREAKS = str.maketrans('\t\r\n"', "    ")


def workbook_table(source: Source, intake: Intake) -> Table:
    """The sheet that the caller names, or the only one with rows of numbers."""
    _check_extent(source, intake)
    try:
        with source.path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            texts = {
                name: _as_text(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
                for name in _candidates(book.sheet_names, intake.options.sheet)
            }
    except InvalidRequestError:
        raise
    except BaseException as error:
        # A fault in the library's Rust code arrives as an exception that has no importable class.
        if not isinstance(error, CalamineError | ValueError | OverflowError | OSError) and (
            type(error).__name__ != "PanicException"
        ):
            raise
        raise UnreadableTraceError(f"The workbook is damaged ({error!s:.100}): save it again.") from error
    filled = [
        name for name, text in texts.items() if len(re.findall(rb"(?m)(?:^|\x1f)\d.*", text[:65536])) > 1
    ]
    if len(filled) > 1:
        raise ambiguous(
            f"The sheets {listed(filled)} all hold numbers: set sheet to one of them.", "sheet", filled
        )
    name = filled[0] if filled else next(iter(texts), "")
    content = texts.get(name, b"")
    pieces = range(0, len(content), 2**20)
    table = text_table(Text(lambda: (content[at : at + 2**20] for at in pieces), "utf-8"), intake, "cells")
    return replace(table, facts={"format": "xlsx", "sheet": name}, row_noun="Row")


def _candidates(names: list[str], wanted: str | None) -> list[str]:
    if wanted is None:
        return names
    found = [name for name in names if name.casefold() == wanted.casefold()]
    found = found or [name for number, name in enumerate(names, 1) if str(number) == wanted]
    if not found:
        raise InvalidRequestError(
            f"sheet {wanted!r} is not in the workbook: it has {listed(names)}.", option="sheet"
        )
    return found


def _check_extent(source: Source, intake: Intake) -> None:
    """The library sets aside room for the whole rectangle that a sheet's cells span."""
    with reporting_damage("zip"), zipfile.ZipFile(source.path) as archive:
        members = archive.infolist()
    size = sum(member.file_size for member in members)
    check_size(size, intake.limits.max_document_bytes, "Unpacked, the workbook")
    for member in members:
        with reporting_damage("zip"), zipfile.ZipFile(source.path) as archive, archive.open(member) as part:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError
            content = part.read(member.file_size)
        if b"sheetData" not in content:
            continue
        letters = max(
            set(_CELL_COLUMN.findall(content)), key=lambda name: (len(name), name.upper()), default=b"A"
        )
        digits = max(_CELL_ROW.findall(content), key=lambda number: (len(number), number), default=b"1")
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:9].upper())))
        if columns * int(digits[:12]) > _MOST_CELLS:
            raise LimitExceededError(
                f"A sheet spans over the limit of {_MOST_CELLS} cells: clear stray ones, or save it as CSV.",
                limit=_MOST_CELLS,
            )


def _as_text(rows: Iterable[Iterable[object]]) -> bytes:
    return "".join("\x1f".join(map(_cell, row)) + "\n" for row in rows).encode(errors="replace")


def _cell(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # With three decimals, a number could be taken for one whose thousands are grouped.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return str(value).translate(_BREAKS)
