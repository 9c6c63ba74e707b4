"""``burstgate fit``."""

import json
from pathlib import Path

import click

from burstgate.cli.common import options
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report
from burstgate.cli.common.rows import model_report
from burstgate.cli.common.run import Run
from burstgate.cli.common.sources import find_trace, fit_model
from burstgate.cli.common.verb import verb
from burstgate.schemas.base import check_name
from burstgate.schemas.models import FitQuery


@verb()
@click.argument("source")
@click.option("--name", metavar="NAME", help="Store the model under this name, as a new version.")
@click.option("--output", "-o", metavar="FILE", help="Save the model as JSON; - is stdout.")
@options.reading
@options.fitting
def fit(
    run: Run, source: str, name: str | None, output: str | None, reading: Given, fitting: Given
) -> Report:
    """Fit a model to traffic.

    SOURCE is a capture, table or array, - for stdin, or the name of a stored trace.

    \b
    burstgate fit capture.pcap --name lan
    burstgate fit counters.csv --detail capture.pcap -o wan.json
    """
    options.checked(FitQuery, **fitting | {"detail": None})
    if name is not None:
        check_name(name)
    if output == "-":
        run.as_json, output = True, None
    file = run.output(Path(output)) if output else None
    document, kept = fit_model(run, find_trace(run, source, reading), reading, fitting).document, []
    if name:
        document = run.store(create=True).client.put_model(name, document).model_dump(mode="json")
        kept.append(f"Stored as {name}, version {document['version']}.")
    if file:
        file.write(json.dumps(document).encode() + b"\n")
        kept.append(f"Saved to {output}.")
    unkept = "Fitted, and not kept: --name stores the model, and -o saves it."
    return model_report(document, " ".join(kept) or unkept)
