"""PRTG's historic data. Its MB is 2^20 bytes. Raw columns are day numbers, bytes and bytes a second."""

import re

from burstgate.traffic.readers.parse.table import Table

_CHANNEL = re.compile(
    r"(?i)\((?:(?P<volume>volumen?)|speed|geschwindigkeit|vitesse|velocidade?)\)"
    r" ?(?:(?P<raw>\(RAW\))|[(\[]?(?P<prefix>[KMGT])B(?:yte)?s?[)\]]?)?$"
)
# PRTG prints at most two decimals, so 12.345 KByte is twelve thousand.
_DECIMAL_COMMA = re.compile(r"\d(?:\.\d{3}|,\d\d?) [A-Za-z]")
_TIMES = ("Date Time", "Datum Zeit", "Date Heure", "Fecha Hora", "Data Hora")


def recognise(table: Table) -> Table | None:
    channels = {at: found for at, name in enumerate(table.names) if (found := _CHANNEL.search(name))}
    time = table.first_called(*(f"{name}(RAW)" for name in _TIMES), *_TIMES)
    if time is None or not channels:
        return None
    commas = [at for at in channels if any(map(_DECIMAL_COMMA.search, table.sample[at]))]
    if commas and table.called(table.names[time].removesuffix("(RAW)")):  # Raw times have a decimal point.
        [time, *_] = table.called(table.names[time].removesuffix("(RAW)"))
    units = {
        at: ("bytes" if found["raw"] else f"{found['prefix']}iB") + ("" if found["volume"] else "/s")
        for at, found in channels.items()
        if found["raw"] or found["prefix"]
    }
    return table.from_tool(
        "prtg", stepwise=True, time_column=time, time_unit="d", units=units, binary=True, comma_columns=commas
    )
