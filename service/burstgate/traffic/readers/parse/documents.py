"""JSON: an array of numbers, of rows or of records, lists under names, and the exports of some tools."""

import json
import re
from dataclasses import replace
from typing import Any

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.table import Hints, Table, check_width, table_of
from burstgate.traffic.readers.parse.text.decoding import Text
from burstgate.traffic.readers.parse.text.delimited import one_a_line, text_table
from burstgate.traffic.readers.tools import ffprobe, prometheus, rrdtool

STARTS = re.compile(
    rb"(?P<comments>(?:\s*+(?:#|//).*+)*+)"
    rb'\s*(?:\{\s*["}\w]|\[\s*(?:[\[\]{"]|null|NaN|true|false|-?Infinity|[-+.\deE]+\s*(?:[,\]]|\Z)))'
)
_FLAT = re.compile(rb"\s*\[(?:[-+.,\deE\s]|null|NaN)*+(?:\]\s*|\w{0,3})")
_MOST_EMPTY_SHARE = 10
_HEADER_KEYS = ("columns", "labels", "fields", "header")
_FACTS = {"format": "json"}


def json_table(text: Text, intake: Intake) -> Table:
    """A long array of numbers is read as it streams by. Any other document is held in memory."""
    if not text.is_short and _FLAT.fullmatch(text.head):
        return _long_array(text, intake)
    document = _parse(text.whole(intake.limits.max_document_bytes, "The JSON document"))
    if isinstance(document, dict):
        if prometheus.is_reply(document):
            return prometheus.reply_table(document, intake)
        if rrdtool.is_json_export(document):
            return rrdtool.json_table(document)
        if ffprobe.is_listing(document):
            return ffprobe.json_table(document)
    return _general(document)


def _long_array(text: Text, intake: Intake) -> Table:
    last = b""
    for piece in text.pieces():
        last = piece.rstrip()[-1:] or last
    if last != b"]":
        raise UnreadableTraceError("The JSON array is cut off before its end: send the whole file.")
    table = text_table(one_a_line(text, b",", dropped=b"[] \t\r\n"), intake, "none")
    return replace(table, facts=_FACTS, hints=Hints(decimal="point"), row_noun="Entry")


def _parse(content: str) -> Any:
    """One document, or several in a row, as in JSON Lines."""
    decoder, documents, space = json.JSONDecoder(), [], re.compile(r"\s*")
    at = len(content) - len(content.lstrip())
    try:
        while at < len(content):
            document, at = decoder.raw_decode(content, at)
            documents.append(document)
            at += len(found[0]) if (found := space.match(content, at)) else 0
    except (ValueError, RecursionError) as error:
        raise UnreadableTraceError(
            f"The file starts like JSON but is not valid ({error!s:.100}): correct it. "
            "If it is a tool's log, export a table of times and amounts instead."
        ) from error
    return documents[0] if len(documents) == 1 else documents


def _general(document: Any) -> Table:
    """The one list in the document, with what the objects around it say of its columns and its unit."""
    around: dict[str, Any] = {}
    while isinstance(document, dict):
        around |= document
        lists = {name: value for name, value in document.items() if isinstance(value, list) and value}
        inner = [value for value in document.values() if isinstance(value, dict)]
        if lists and not any(isinstance(value[0], list | dict) for value in lists.values()):
            return _table(list(lists), list(lists.values()), around)
        nested = [value for value in lists.values() if isinstance(value[0], list | dict)] or inner
        document = nested[0] if len(nested) == 1 else None
    if not isinstance(document, list):
        raise UnreadableTraceError(
            "The JSON document is in no known form: send an array of numbers, of rows or of records."
        )
    if document and all(isinstance(row, dict) for row in document):
        names = list(dict.fromkeys(name for row in document[:1000] for name in row))
        check_width(len(names))
        if len(names) * len(document) > _MOST_EMPTY_SHARE * sum(map(len, document)):
            raise UnreadableTraceError("The JSON records have few fields in common: give each the same ones.")
        return _table(names, [[row.get(name) for row in document] for name in names], around)
    if document and all(isinstance(row, list) for row in document):
        return _rows(document, around)
    return table_of([""], [document], _FACTS)


def _rows(rows: list[list[Any]], around: dict[str, Any]) -> Table:
    if len({len(row) for row in rows}) > 1:
        raise UnreadableTraceError("The rows of the JSON array differ in length: give each the same entries.")
    if len(rows) == 1:
        return _table([""], rows, around)
    has_header = _are_names(rows[0])
    columns = [list(cells) for cells in zip(*rows[has_header:], strict=True)]
    headers = (rows[0], *(around[key] for key in _HEADER_KEYS if key in around))
    names = next((each for each in filter(_are_names, headers) if len(each) == len(columns)), None)
    return _table(names or [""] * len(columns), columns, around)


def _are_names(cells: Any) -> bool:
    return isinstance(cells, list) and all(
        isinstance(cell, str) and not re.match(r"[-+.\d]", cell) for cell in cells
    )


def _table(names: list[str], columns: list[list[Any]], around: dict[str, Any]) -> Table:
    """Keys and text around the data are its title. A key ``unit`` holds for every row."""
    texts = {key: value[:200] for key, value in around.items() if isinstance(value, str)}
    unit = next((value for key, value in texts.items() if key.lower() in ("unit", "units")), None)
    if unit and columns:
        names, columns = [*names, "unit"], [*columns, [unit] * len(columns[0])]
    return replace(table_of(names, columns, _FACTS), notes=" ".join([*around, *texts.values()]))
