"""The CSV of dstat: bytes a second, under dates with the day first and no year."""

import re

from burstgate.traffic.readers.parse.table import Table


def recognise(table: Table) -> Table | None:
    if not re.search(r'(?m)^"?(Dstat|Dool|pcp-dstat)', table.notes):
        return None
    columns = [at for at, name in enumerate(table.names) if name.endswith(("recv", "send"))]
    # Under pkt/total the same words count packets.
    units = {at: "pps" if "#" in table.names[at] else "B/s" for at in columns}
    return table.from_tool("dstat", stepwise=True, date_order="dmy", units=units)
