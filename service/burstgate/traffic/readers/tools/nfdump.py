"""The flows that nfdump prints for people. It writes a large number as 1.2 M."""

import re

from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.table import Hints, Table, table_of
from burstgate.traffic.readers.parse.text.decoding import Text

_HEADER = r"(?m)^Date (?:first seen|flow start) +Duration .* Packets +Bytes\b(.*)"
SIGNATURE = re.compile(_HEADER.encode())
_POWERS = {"M": "e6", "G": "e9", "T": "e12"}


def text_table(text: Text, intake: Intake) -> Table:
    """The columns between the duration and the packets vary, so the amounts are counted from the end."""
    content = text.whole(intake.limits.max_document_bytes, "The output of nfdump")
    content = re.sub(r"(?<=\.\d) ([MGT])\b", lambda found: _POWERS[found[1]], content)
    after = len(re.findall(_HEADER, content)[0].split())
    row = rf"(?m)^(\d{{4}}-\S+ \S+) +(\S+) .* (\S+) +(\S+)(?: +\S+){{{after}}}\s*$"
    columns = [list(cells) for cells in zip(*re.findall(row, content), strict=True)]
    hints = Hints(layout="flows", time_column=0, value_column=3, decimal="point")
    names = ["first seen", "duration", "packets", "bytes"]
    return table_of(names, columns, {"format": "text", "tool": "nfdump"}, hints)
