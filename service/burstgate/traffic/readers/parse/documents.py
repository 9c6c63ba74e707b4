"""JSON: an array of numbers, of rows or of records, lists under names, and the exports of some tools."""

import json
import re
from dataclasses import replace
from typing import Any

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.columns.names import Role, role_of
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.nested import ROOT, choose_listing
from burstgate.traffic.readers.parse.table import Hints, Table, table_of
from burstgate.traffic.readers.parse.text.decoding import Text
from burstgate.traffic.readers.parse.text.delimited import one_a_line, text_table
from burstgate.traffic.readers.tools import ffprobe, iperf, prometheus, rrdtool

STARTS = re.compile(
    rb"(?P<comments>(?:\s*+(?:#|//).*+)*+)"
    rb'\s*(?:\{\s*["}\w]|\[\s*(?:[\[\]{"]|null|NaN|true|false|-?Infinity|[-+.\deE]+\s*(?:[,\]]|\Z)))'
)
_FLAT = re.compile(rb"\s*\[(?:[-+.,\deE\s]|null|NaN)*+(?:\]\s*|\w{0,3})")
_FACTS = {"format": "json"}


def json_table(text: Text, intake: Intake) -> Table:
    """A long array of numbers is read as it streams by. Any other document is held in memory."""
    if not text.is_short and _FLAT.fullmatch(text.head):
        return _long_array(text, intake)
    document = _parse(text.whole(intake.limits.max_document_bytes, "The JSON document"))
    if isinstance(document, dict) and intake.options.path is None:
        if prometheus.is_reply(document):
            return prometheus.reply_table(document, intake)
        if rrdtool.is_json_export(document):
            return rrdtool.json_table(document)
        if ffprobe.is_listing(document):
            return ffprobe.json_table(document)
    return _general(document, intake)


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


def _general(document: Any, intake: Intake) -> Table:
    """Keys and text around the list are its title. A unit or a sampling rate there holds for every row."""
    listing = choose_listing(document, intake.options.path or iperf.path_in(document), intake)
    columns, around = listing.columns(intake), listing.parts[0][0]
    names = [name for name, _ in columns]
    for key, value in around.items():
        is_unit = key.lower() in ("unit", "units") and isinstance(value, str)
        if columns and key not in names and (is_unit or role_of(key) is Role.SAMPLING):
            columns.append(("unit" if is_unit else key, [value] * len(columns[0][1])))
    facts = _FACTS | ({} if listing.path == ROOT else {"path": listing.path})
    table = table_of([name for name, _ in columns], [cells for _, cells in columns], facts)
    texts = (f"{key}: {value[:200]}" for key, value in around.items() if isinstance(value, str))
    return replace(table, notes="\n".join([listing.path, *texts]))
