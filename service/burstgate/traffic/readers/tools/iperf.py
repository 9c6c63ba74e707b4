"""The reports of iperf 2 and 3. Their KBytes and MBytes are powers of 1,024."""

import re
import statistics
from typing import Any

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.table import Hints, Table, table_of
from burstgate.traffic.readers.parse.text.decoding import Text

_LINE = (
    r"\[ *(\d+|SUM)\](?:\[([\w-]+)\])? +(\d+(?:\.\d+)?) ?- *(\d+(?:\.\d+)?) +sec +"
    r"(\d+(?:\.\d+)?) ([KMGT]?)Bytes(.*)"
)
# With -y C. The sum of parallel streams has the number -1.
_CSV_LINE = r"(?m)^\d{14}[.\d]*(?:,[^,\n]*){4},(-?\d+),()(\d+\.\d+)-(\d+\.\d+),(\d+),()(.*)"
SIGNATURE = re.compile(rf"{_CSV_LINE}|{_LINE}".encode())


def text_table(text: Text, intake: Intake) -> Table:
    """The intervals, without the summaries. Parallel streams count by their sum."""
    content = text.whole(intake.limits.max_document_bytes, "The output of iperf")
    lines = re.findall(_LINE, content) or re.findall(_CSV_LINE, content)
    lines = [line for line in lines if not re.search("sender|receiver|omitted", line[-1])]
    usual = statistics.median_low([float(end) - float(start) for _, _, start, end, *_ in lines] or [0])
    lines = [line for line in lines if float(line[2]) or float(line[3]) <= 1.5 * usual]
    lines = [line for line in lines if line[0] in ("SUM", "-1")] or lines
    if len({line[2] for line in lines}) < 2:
        raise UnreadableTraceError("iperf's report has only a summary: run it with -i 1.")
    rows = [(start, f"{size} {prefix}B", side or stream) for stream, side, start, _, size, prefix, _ in lines]
    hints = Hints(layout="series", time_column=0, value_column=1, decimal="point", binary=True)
    columns = [list(cells) for cells in zip(*rows, strict=True)]
    return table_of(["start [s]", "Transfer", "stream"], columns, {"format": "text", "tool": "iperf"}, hints)


def path_in(document: Any) -> str | None:
    """The list to read, if this is the output of ``iperf3 -J``."""
    is_report = isinstance(document, dict) and {"start", "intervals"} <= document.keys()
    return "intervals" if is_report and document["intervals"] else None


def recognise(table: Table) -> Table | None:
    start, amount = table.first_called("sum.start"), table.first_called("sum.bytes")
    if start is None or amount is None:
        return None
    value = None if table.called("sum_bidir_reverse.bytes") else amount
    return table.from_tool("iperf", layout="series", time_column=start, time_unit="s", value_column=value)
