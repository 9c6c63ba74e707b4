"""CloudWatch's statistics. Only Sum is the amount in a period: the others are of its samples."""

import pyarrow as pa

from burstgate.traffic.readers.parse.numbers import NumberColumn
from burstgate.traffic.readers.parse.table import Column, Table

_DOUBT = (
    "CloudWatch's statistic is that of the samples in a period, not their sum. It is read as bytes a minute, "
    "which is how often EC2 samples: export Sum, or set unit if this metric is sampled at another pace."
)


def recognise(table: Table) -> Table | None:
    time, unit, total, mean, count = map(
        table.first_called, ("Timestamp", "Unit", "Sum", "Average", "SampleCount")
    )
    samples = [at for name in ("Average", "Maximum", "Minimum") for at in table.called(name)]
    if time is None or unit is None or not (samples or total is not None):
        return None
    if {cell.lower() for cell in table.sample[unit]} != {"bytes"}:
        return table.from_tool("cloudwatch", stepwise=True, value_column=mean)
    if total is None and mean is not None and count is not None:
        table, total = table.with_column("Sum", [mean, count], _product), len(table.names)
    units = dict.fromkeys(samples, "B/min")
    value = mean if total is None else total
    return table.from_tool("cloudwatch", stepwise=True, value_column=value, units=units, unit_doubt=_DOUBT)


def _product(means: Column, counts: Column) -> Column:
    numbers = NumberColumn("point")
    return pa.array(numbers.parse(means).values * numbers.parse(counts).values)
