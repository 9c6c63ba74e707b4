"""Stored traces, and the rows that describe any trace."""

from burstgate.cli.shell import words
from burstgate.cli.shell.flags import Reading
from burstgate.cli.shell.progress import progress
from burstgate.cli.shell.report import Report, Row, Table
from burstgate.cli.shell.run import Run
from burstgate.cli.sources import files
from burstgate.cli.sources.checks import checked
from burstgate.schemas.base import check_name
from burstgate.schemas.traces import TraceSummary
from burstgate.traffic.readers import ReadAs, ReadOptions


def listed(run: Run) -> Report:
    store = run.store()
    if not (traces := list(store.client.traces())):
        return Report([], parts=[f"No traces in {store.place}. Store one: burstgate traces put NAME FILE"])
    rows = [
        (
            each.name,
            words.time(each.duration_seconds),
            words.time(each.bin_seconds),
            words.rate(each.mean_bps),
        )
        for each in traces
    ]
    return Report(traces, parts=[Table(rows, ("Trace", "Length", "Bin", "Mean"))])


def put(run: Run, name: str, file: str, reading: Reading) -> Report:
    check_name(name)
    checked(ReadOptions, **reading.given())
    path = files.readable(run, file)
    client = run.store(create=True).client
    with progress("Storing") as done:
        stored = client.put_trace(name, path, progress=done, **reading.given())
    return Report(stored, f"Stored the trace {name}.", [Table(trace_rows(stored))], stored.warnings)


def trace_rows(trace: TraceSummary, peak_bps: float | None = None) -> list[Row]:
    """What was read, and how much."""
    rows: list[Row] = [
        *read_rows(trace.read_as, trace.bins, trace.bin_seconds, trace.total_bytes, trace.packets),
        ("Mean", words.rate(trace.mean_bps)),
    ]
    if peak_bps is not None:
        rows.append(("Peak", f"{words.rate(peak_bps)} over {words.time(trace.bin_seconds)}"))
    return rows


def read_rows(
    read_as: ReadAs, bins: int, bin_seconds: float, total: float, packets: float | None
) -> list[Row]:
    """How a file was understood, so that a wrong guess can be seen."""
    how = [read_as.format, read_as.layout]
    if read_as.time_column:
        how.append(f"times in column {read_as.time_column}")
    how.append(f"{read_as.unit} in column {read_as.value_column}" if read_as.value_column else read_as.unit)
    length = f"{words.time(bins * bin_seconds)} in {bins:,} bins of {words.time(bin_seconds)}"
    amount = words.size(total) + ("" if packets is None else f" in {packets:,.0f} packets")
    return [("Read as", ", ".join(how)), ("Trace", f"{length}, {amount}")]
