"""MRTG's log: a line of counters, then rows of bytes a second, newest first and ever further apart."""

import re

from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.table import Hints, Table, table_of
from burstgate.traffic.readers.parse.text.decoding import Text

SIGNATURE = re.compile(rb"\A\d{9,10} \d+ \d+\r?\n(?:\d{9,10}(?: \d+){4}\r?\n){3}")
_NAMES = ["time [s]", "in [B/s]", "out [B/s]"]


def text_table(text: Text, intake: Intake) -> Table:
    """The averages. A new log is filled with zeros for the two years before it, which are left out."""
    content = text.whole(intake.limits.max_document_bytes, "MRTG's log")
    rows = re.findall(r"(?m)^(\d+) (\d+) (\d+) \d+ \d+", content)
    while len(rows) > 2 and rows[-1][1:] == ("0", "0"):
        rows.pop()
    columns = [list(cells) for cells in zip(*rows, strict=True)]
    hints = Hints(layout="series", time_column=0, decimal="point")
    return table_of(_NAMES, columns, {"format": "text", "tool": "mrtg"}, hints)
