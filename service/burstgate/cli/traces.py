"""``burstgate traces``."""

import click

from burstgate.cli.common import files, options, words
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report, Table, progress
from burstgate.cli.common.rows import trace_rows
from burstgate.cli.common.run import Run
from burstgate.cli.common.verb import Verbs, verb
from burstgate.schemas.base import check_name
from burstgate.schemas.reading import ReadOptions


@verb("list")
def list_traces(run: Run) -> Report:
    """List the stored traces (the default)."""
    if not (found := list(run.store().client.traces())):
        return Report([], parts=[f"No traces in {run.place}. Store one: burstgate traces put NAME FILE"])
    rows = [
        (
            each.name,
            words.time(each.duration_seconds),
            words.time(each.bin_seconds),
            words.rate(each.mean_bps),
        )
        for each in found
    ]
    return Report(found, parts=[Table(rows, ("Trace", "Length", "Bin", "Mean"))])


@verb()
@click.argument("name")
@click.argument("file")
@options.reading
def put(run: Run, name: str, file: str, reading: Given) -> Report:
    """Read a file and store it, in place of any trace of that name.

    FILE is a capture, table or array, or - for stdin.
    """
    check_name(name)
    options.checked(ReadOptions, **reading)
    path = files.readable(run, file)
    with progress("Storing") as done:
        stored = run.store(create=True).client.put_trace(name, path, progress=done, **reading)
    return Report(stored, f"Stored the trace {name}.", [Table(trace_rows(stored))], stored.warnings)


@verb()
@click.argument("name")
def delete(run: Run, name: str) -> Report:
    """Delete a trace. Models fitted to it stay."""
    run.store().client.delete_trace(name)
    return Report({"deleted": name}, f"Deleted the trace {name}.")


traces = Verbs("traces", [list_traces, put, delete], help="List, store and delete traces.")
