"""The output of ``tshark -T json``. Among its many lengths, that of the frame is the traffic."""

from burstgate.traffic.readers.parse.table import Table


def recognise(table: Table) -> Table | None:
    size = table.first_called("frame.len")
    if size is None or not table.names[size].startswith("_source."):
        return None
    time = table.first_called("frame.time_relative", "frame.time_epoch")
    return table.from_tool("tshark", value_column=size, time_column=time)
