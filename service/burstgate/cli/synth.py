"""``burstgate synth``."""

import sys
from pathlib import Path
from typing import Any, BinaryIO, Literal, cast, get_args

import click

from burstgate.cli.common import options, words
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report, Table, ordered, progress
from burstgate.cli.common.rows import model_row, trace_rows
from burstgate.cli.common.run import Run
from burstgate.cli.common.sources import find_model
from burstgate.cli.common.verb import verb
from burstgate.cli.plots import Canvas, mega
from burstgate.errors import InvalidRequestError
from burstgate.schemas.jobs import SynthesisRequest
from burstgate.schemas.traces import View

Format = Literal["npy", "csv", "json"]


@verb()
@click.argument("source", required=False)
@click.option(
    "--output", "-o", metavar="FILE", required=True, help="A .npy, .csv or .json file; - is stdout."
)
@click.option("--format", metavar="WORD", help="npy, csv or json. Default: the file's ending, or csv.")
@options.options("choices", SynthesisRequest, without={"type", "model", "version"})
@options.plot
@options.model_source
def synth(
    run: Run, output: str, format: str | None, choices: Given, plot: Path | None, **source: Any
) -> Report:
    """Draw a synthetic trace from a model, or like some traffic.

    SOURCE is a file of traffic, a model's JSON, - for stdin, or the name of a stored model or trace.

    \b
    burstgate synth lan.json --duration 10min --seed 1 -o synthetic.csv
    """
    options.exactly_one(choices, "length", "duration")
    request = options.checked(SynthesisRequest, type="synthesis", model="source", **choices)
    if request.cumulative or request.records == "packet-list":
        options.none_given({"plot": plot}, "the result is not in bytes per bin")
    form = _format(format or Path(output).suffix[1:].lower() or "csv")
    file, canvas = _open(run, output, form), Canvas.open(run, plot, source["source"])
    model, service = find_model(run, **source), run.workspace
    fields = request.model_dump(mode="json", include=set(choices))
    job = service.client.synthesize(model.stored.name, version=model.stored.version, **fields)
    job = service.finish(job, "Drawing")
    with progress("Writing") as done:
        service.client.download_result(job, file, format=form, progress=done)
    file.flush()
    if canvas:
        _draw(
            canvas,
            service.client.view_result(job),
            f"Synthetic traffic: {model.stored.kind}, seed {job.seed}.",
        )
    summary, length = job.summary or {}, request.bins(model.stored.bin_seconds)
    means = f"{words.rate(summary['mean_bps'])}; the model's is {words.rate(model.stored.mean_bps)}"
    place = "standard output" if run.stdout_is_taken else output
    warnings = ordered([*model.stored.warnings, *job.warnings])
    read = [Table(trace_rows(model.trace.summary))] if model.trace else []
    return Report(
        summary | {"seed": job.seed, "output": place, "format": form, "warnings": warnings},
        f"Wrote {words.time(length * model.stored.bin_seconds)} in {length:,} bins to {place}.",
        [Table([model_row(model.document), ("Seed", str(job.seed)), ("Mean", means)]), *read],
        warnings,
    )


def _format(word: str) -> Format:
    if word not in get_args(Format):
        raise InvalidRequestError(f"{word!r:.60} is not a format here: give --format npy, csv or json.")
    return cast(Format, word)


def _open(run: Run, output: str, form: Format) -> BinaryIO:
    if output not in ("-", "/dev/stdout"):
        return run.output(Path(output))
    options.none_given({"json": run.as_json or None}, "the trace goes to standard output")
    if form == "npy" and sys.stdout.isatty():
        raise InvalidRequestError("npy is binary, and would go to the terminal: name a file with -o.")
    run.stdout_is_taken = True
    return sys.stdout.buffer


def _draw(canvas: Canvas, view: View, title: str) -> None:
    step = words.time(view.step_seconds)
    with canvas.panels(title, columns=2) as (left, right):
        times = [view.start_seconds + point * view.step_seconds for point in range(len(view.mean_bps))]
        if view.bins_per_point > 1:
            left.plot(times, mega(view.peak_bps), color="silver", linewidth=0.7, label="fullest bin")
        left.plot(times, mega(view.mean_bps), linewidth=0.8, label=f"mean over {step}")
        left.set(title="Rate", xlabel="Time (s)", ylabel="Rate (Mbit/s)")
        right.stairs(view.histogram.counts, mega(view.histogram.edges_bps), fill=True)
        right.set(title="Histogram", xlabel=f"Mean rate over {step} (Mbit/s)", ylabel="Count")
