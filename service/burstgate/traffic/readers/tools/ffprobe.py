"""The list of ``ffprobe -show_packets`` or ``-show_frames``: in any of its output forms."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.columns.names import SECONDS_IN
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.table import Hints, Table, table_of
from burstgate.traffic.readers.parse.text.decoding import Text
from burstgate.traffic.readers.tools.video import as_frames

LISTING = re.compile(
    rb"(?m)^\[(?:PACKET|FRAME)\]|^(?:(?:packet|frame)\|)?\w+=[^|\n]*\|\w+=.*?\b|<ffprobe\b|^packet,(?:video|audio),\d+,"
    rb"|^(?:(?:packet|frame)s[\w.]*\.\d+\.)?(?:pkt_)?[pd]ts_time="
)
_SECTIONS = ("packets", "frames", "packets_and_frames")
_TIMES = ("dts_time", "pkt_dts_time", "pts_time", "pkt_pts_time", "best_effort_timestamp_time")
_SIZES = ("size", "pkt_size")
_CSV_START = ("codec_type", "stream_index", "pts", "pts_time", "dts", "dts_time")
_CSV_ROW = re.compile(
    r"(?m)^packet,((?:[^,\n]*,){6})(?:[^,\n]*,){2,4}?(\d+|[\d.]+ \w*byte),[^,\n]*,[K_DC]{1,3}\b"
)


# With -pretty or -unit, a size is followed by its unit.
_FIELD = re.compile(r'\b(\w+)="?([^|"\s]*(?: [KMG]?i?byte\b| [KMG]i?\b| [mu]?s\b(?!=))?)')
_SEXAGESIMAL = re.compile(r"(-?)(\d{1,9}):(-?\d\d?):(-?\d\d?\.\d+)")
_WITH_UNIT = re.compile(r"(-?\d+(?:\.\d+)?) ([mu]?s)")
_LINE = re.compile(
    r"(?m)^(?:(?:packet|frame)s(?:_and_frames)?\.(?:packet|frame)\.(\d+)\.)?(\w+=.*)|^\[(.*)\]"
)


def is_text_listing(head: bytes) -> bool:
    found = LISTING.search(head[:8192])
    return found is not None and (b"size=" in head or found[0].startswith(b"packet,"))


def is_listing(document: dict[str, Any]) -> bool:
    sections = (document.get(name) for name in _SECTIONS)
    firsts = [section[0] for section in sections if isinstance(section, list) and section]
    return any(
        isinstance(first, dict) and first.keys() & {*_TIMES, "codec_type", "pkt_size"} for first in firsts
    )


def json_table(document: dict[str, Any]) -> Table:
    section = next(
        section for name in _SECTIONS if isinstance(section := document.get(name), list) and section
    )
    return _table(record for record in section if isinstance(record, dict))


def text_table(text: Text, intake: Intake) -> Table:
    content = text.whole(intake.limits.max_document_bytes, "The output of ffprobe")
    if rows := _CSV_ROW.findall(content):
        if len(rows) < len(re.findall(r"(?m)^packet,", content)) - 1:
            raise UnreadableTraceError("Some of ffprobe's packet lines are damaged: list the packets again.")
        return _table(
            dict(zip(_CSV_START, start.split(","), strict=False), size=size) for start, size in rows
        )
    if re.search(r"\[(?:PACKET|FRAME)\]", content):
        records = [part.partition("[")[0] for part in re.split(r"\[(?:PACKET|FRAME)\]", content)[1:]]
    elif "<ffprobe" in content:
        records = re.findall(r"<(?:packet|frame) [^<>]*", content)
    elif re.search(r"\|\w+=", content[:8192]):
        records = re.findall(r"(?m)^(?:packet\||frame\||\w+=).*", content)
    else:
        return _table(_records_by_line(content.replace("\\:", ":")))
    return _table(dict(_FIELD.findall(record)) for record in records)


def _records_by_line(content: str) -> Iterator[dict[str, str]]:
    """A field a line: the flat and ini forms, and the default one without its section marks."""
    record: dict[str, str] = {}
    place, is_wanted = "", True
    for found in _LINE.finditer(content):
        number, field, section = found.groups("")
        if not field:
            is_wanted = bool(re.fullmatch(r"\w+\.(?:packet|frame)\.\d+", section))
        elif is_wanted:
            key, value = _FIELD.findall(field)[0]
            if number != place or key in record:
                yield record
                record, place = {}, number
            record[key] = value
    yield record


def _seconds(cell: Any) -> Any:
    """With -pretty, a time is 0:01:02.5, and below zero 0:00:-0.08. With -unit, it is 40 ms."""
    if found := _SEXAGESIMAL.fullmatch(str(cell)):
        return f"{float(found[1] + '1') * (int(found[2]) * 3600 + int(found[3]) * 60 + float(found[4])):.6f}"
    found = _WITH_UNIT.fullmatch(str(cell))
    return f"{float(found[1]) * SECONDS_IN[found[2]]:.6f}" if found else cell


def _table(listing: Iterable[dict[str, Any]]) -> Table:
    records = [
        {key: record[key] for key in (*_TIMES, *_SIZES, *_CSV_START[:2]) if key in record}
        for record in listing
    ]
    size = next((key for key in _SIZES if any(key in record for record in records)), None)
    if size is None:
        raise UnreadableTraceError(
            "ffprobe's list has no sizes: add size to -show_entries, or use -show_packets."
        )
    records = [record for record in records if size in record]
    if any(key in records[0] for key in _TIMES) and not any(key in records[-1] for key in _TIMES):
        records.pop()  # Without section marks, the size of the whole file follows the last packet.
    time = max(_TIMES, key=lambda key: sum(record.get(key, "N/A") != "N/A" for record in records))
    names = [
        name
        for name in (size, time, *_CSV_START[:2])
        if any(record.get(name, "N/A") != "N/A" for record in records)
    ]
    columns = [[record.get(name) for record in records] for name in names]
    if any(str(cell).endswith(("K", "M", "i")) for cell in columns[0]):  # -prefix leaves out the unit.
        columns[0] = [f"{cell}B" for cell in columns[0]]
    if time in names:
        columns[1] = [_seconds(cell) for cell in columns[1]]
    table = table_of(names, columns, {"format": "ffprobe"}, Hints(value_column=0, decimal="point"))
    if time not in names:
        return table
    table = replace(table, hints=replace(table.hints, time_column=1, time_unit="s", layout="packets"))
    streams = {str(record.get("stream_index", record.get("codec_type"))) for record in records}
    return as_frames(table, 1) if len(streams) == 1 else table
