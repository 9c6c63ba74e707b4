"""The output of ``vnstat --json``: bytes in each period, or KiB in the first version of the format."""

import re
from dataclasses import replace

from burstgate.traffic.readers.parse.table import Table


def recognise(table: Table) -> Table | None:
    version = re.search(r"(?m)^jsonversion: (\d+)", table.notes)
    if not version:
        return None
    if table.facts.get("path", "").endswith("hours"):  # In the first version, the hour is called id.
        table = replace(table, names=["hour" if name == "id" else name for name in table.names])
    unit = "KiB" if version[1] == "1" else "bytes"
    return table.from_tool(
        "vnstat", stepwise=True, units=dict.fromkeys(table.called("rx") + table.called("tx"), unit)
    )
