"""What ``sar -n DEV`` and ``sadf`` write. Their kB is 1,024 bytes, and every value is per second."""

import re

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.table import Hints, Table, table_of
from burstgate.traffic.readers.parse.text.decoding import Text

_CLOCK = r"\d\d[:.]\d\d[:.]\d\d(?: [AP]M)?"
SIGNATURE = re.compile(rf"(?m)^{_CLOCK} .*\brxpck/s".encode())


def text_table(text: Text, intake: Intake) -> Table:
    """The sections on network devices. Every line starts with a time, and a header may come again."""
    content = text.whole(intake.limits.max_document_bytes, "The output of sar")
    names: list[str] = []
    rows, is_wanted = [], False
    for clock, rest in re.findall(rf"(?m)^({_CLOCK})[ \t]+(\S.*)", content):
        # With -h, a rate is such as 1.5M.
        cells = [re.sub(r"^([\d.,]+)(?:B|([kMG]))$", r"\1 \2B/s", cell) for cell in rest.split()]
        if "RESTART" in cells:
            continue
        if not any(re.fullmatch(r"[\d.,]+", cell) for cell in cells):
            is_wanted = "rxpck/s" in cells
            names = cells if is_wanted else names
        elif is_wanted and len(cells) == len(names):
            rows.append([clock.replace(".", ":"), *cells])
    if len({len(row) for row in rows}) != 1:
        raise UnreadableTraceError("sar's output has no rows of one form: send that of one sar -n DEV.")
    columns = [list(cells) for cells in zip(*rows, strict=True)]
    return table_of(
        ["time", *names][: len(columns)], columns, {"format": "text"}, Hints(time_column=0, binary=True)
    )


def recognise(table: Table) -> Table | None:
    """``sadf -j`` leaves the /s out of its names."""
    columns = table.called("rxkB") + table.called("txkB") if table.called("rxpck") else []
    return table.from_tool("sysstat", units=dict.fromkeys(columns, "KiB/s")) if columns else None
