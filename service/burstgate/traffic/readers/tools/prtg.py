"""PRTG's historic data. Its MB is 2^20 bytes. Raw columns are day numbers, bytes and bytes a second."""

import re

from burstgate.traffic.readers.parse.table import Table

_CHANNEL = re.compile(r"(?i)\((volume|speed)\) ?(\(RAW\))?$")


def recognise(table: Table) -> Table | None:
    channels = {at: found for at, name in enumerate(table.names) if (found := _CHANNEL.search(name))}
    time = table.first_called("Date Time(RAW)", "Date Time")
    if time is None or not channels:
        return None
    units = {
        at: "B/s" if found[1].lower() == "speed" else "bytes" for at, found in channels.items() if found[2]
    }
    return table.from_tool("prtg", stepwise=True, time_column=time, time_unit="d", units=units, binary=True)
