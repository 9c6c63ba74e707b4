"""Monitors of a host that are known by the name of a column. Their kB is 1,024 bytes."""

import re

from burstgate.traffic.readers.parse.table import Table

_COLUMNS = (
    ("sysstat", r"(?i)[rt]xk(?-i:B)/s", "KiB/s"),
    ("sysstat", r"[rt]xbyt/s", "B/s"),
    ("ifstat", r"KB/s (?:in|out)", "KiB/s"),
    ("nicstat", r"[rw]KB/s", "KiB/s"),
    ("nmon", r".*-(?:read|write)-KB/s", "KiB/s"),
    ("collectl", r"(?:\[NET[^]]*\] ?)?[RT]xKBTot.*|\[NET[^]]*\] ?[RT]xKB", "KiB/s"),
)


def known_column(name: str) -> tuple[str, str] | None:
    """The tool that writes a column of this name, and the column's unit."""
    return next(((tool, unit) for tool, pattern, unit in _COLUMNS if re.fullmatch(pattern, name[:200])), None)


def recognise(table: Table) -> Table | None:
    found = {at: known for at, name in enumerate(table.names) if (known := known_column(name))}
    units = {at: unit for at, (_, unit) in found.items()}
    return table.from_tool(found[min(found)][0], units=units) if found else None
