"""What ``rrdtool xport`` writes, as XML or JSON, and what ``rrdtool fetch`` prints. Values are per second."""

import html
import re
from dataclasses import replace
from typing import Any

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.table import Hints, Table, table_of
from burstgate.traffic.readers.parse.text.decoding import Text

XPORT = re.compile(rb"\s*(?:<\?xml[^>]*>\s*)?<xport>")
FETCH = re.compile(rb"[ \t]*\w[\w \t-]*\r?\n\s*?\n\d{9,10}: ")
_HINTS = Hints(layout="series", time_column=0, decimal="point", rates=True)


def is_json_export(document: dict[str, Any]) -> bool:
    meta = document.get("meta")
    return isinstance(meta, dict) and "step" in meta and isinstance(document.get("data"), list)


def json_table(document: dict[str, Any]) -> Table:
    meta = document["meta"]
    return _table(meta.get("legend"), meta["step"], document["data"])


def xml_table(text: Text, intake: Intake) -> Table:
    """The export's few fixed tags are matched directly, so no entity is ever expanded."""
    content = text.whole(intake.limits.max_document_bytes, "The XML document")
    if "</xport>" not in content:
        raise UnreadableTraceError("The rrdtool export is cut off before its end: send the whole file.")
    step = re.search(r"<step>([^<]*)<", content)
    legend = [html.unescape(entry) for entry in re.findall(r"<entry(?:/>|>([^<]*)<)", content)]
    rows = [re.findall(r"<v\d*>([^<]*)<", row) for row in content.split("<row>")[1:]]
    return _table(legend, step and step[1], rows)


def fetch_table(text: Text, intake: Intake) -> Table:
    header, *lines = text.whole(intake.limits.max_document_bytes, "The output of rrdtool fetch").splitlines()
    rows = [line.replace(":", " ").replace(",", ".").split() for line in lines if line.strip()]
    # People filter this output, so its rows can have gaps between them.
    if not all(len(row) == len(header.split()) + 1 for row in rows):
        raise UnreadableTraceError("A row of rrdtool's output lacks its time or some values: fetch it again.")
    return _timed_table(header.split(), [row[0] for row in rows], rows)


def _table(legend: Any, step: Any, rows: list[Any]) -> Table:
    """Rows follow each other without gaps, so the time that some exports put first adds nothing."""
    if not (
        isinstance(legend, list)
        and legend
        and re.fullmatch(r"\s*[1-9][0-9]{0,8}\s*", str(step))
        and all(isinstance(row, list) and len(row) - len(legend) in (0, 1) for row in rows)
    ):
        raise UnreadableTraceError(
            "The rrdtool export lacks its step, its legend or some values: export it again."
        )
    return _timed_table(legend, list(range(0, len(rows) * int(step), int(step))), rows)


def _timed_table(legend: list[Any], times: list[Any], rows: list[Any]) -> Table:
    columns = [[row[at - len(legend)] for row in rows] for at in range(len(legend))]
    hints = _HINTS if len(legend) > 1 else replace(_HINTS, value_column=1)
    return table_of(["time [s]", *map(str, legend)], [times, *columns], {"format": "rrdtool"}, hints)
