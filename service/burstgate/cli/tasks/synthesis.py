"""A synthetic trace, written to a file."""

import secrets
import sys
from pathlib import Path
from typing import Any, get_args

from burstgate.cli.plots import Canvas
from burstgate.cli.plots.traffic import draw_traffic
from burstgate.cli.shell import words
from burstgate.cli.shell.report import Report, Table
from burstgate.cli.shell.run import Run
from burstgate.cli.sources.base import AnyModel, Order
from burstgate.cli.sources.checks import checked, exactly_one, none_given
from burstgate.cli.tasks.models import model_rows
from burstgate.client.traces import Format
from burstgate.errors import InvalidRequestError
from burstgate.models import SynthesisOptions
from burstgate.schemas.jobs import SynthesisRequest

_FORMATS: dict[str, Format] = {name: name for name in get_args(Format)}


class Synthesis:
    """Making one checks the options and opens the file, so that neither fails after a long fit."""

    def __init__(self, run: Run, output: Path, form: str | None, **choices: Any) -> None:
        exactly_one(length=choices["length"], duration=choices["duration"])
        self._request = checked(SynthesisRequest, type="synthesis", model="source", **choices)
        form = form or output.suffix[1:].lower() or "csv"
        if form not in _FORMATS:
            raise InvalidRequestError(f"{form!r:.60} is not a format here: give --format npy, csv or json.")
        self._format = _FORMATS[form]
        run.stdout_is_taken = str(output) in ("-", "/dev/stdout")
        if run.stdout_is_taken:
            none_given({"json": run.as_json or None}, "the trace goes to standard output")
            if form == "npy" and sys.stdout.isatty():
                raise InvalidRequestError("npy is binary, and would go to the terminal: name a file with -o.")
        self._file = sys.stdout.buffer if run.stdout_is_taken else run.output(output)
        self._output = "standard output" if run.stdout_is_taken else str(output)

    def draw(self, model: AnyModel, canvas: Canvas | None) -> Report:
        request, width = self._request, model.document.width
        if request.cumulative or request.records == "packet-list":
            none_given({"plot": canvas}, "the result is not in bytes per bin")
        length = request.bins(width)
        seed = secrets.randbits(32) if request.seed is None else request.seed
        options = SynthesisOptions(**request.model_dump(include=set(SynthesisOptions.model_fields)))
        drawn = model.synthesize(
            Order(length, seed, options, self._file, self._format, with_view=bool(canvas))
        )
        self._file.flush()
        if canvas and drawn.view:
            draw_traffic(canvas, drawn.view, f"Synthetic traffic: {model.document.kind}, seed {seed}.")
        usual = words.rate(model.document.mean_bps or 0)
        means = f"{words.rate(drawn.summary['mean_bps'])}; the model's is {usual}"
        rows = [*model_rows(model.document), ("Seed", str(seed)), ("Mean", means)]
        warnings = list(dict.fromkeys([*model.document.warnings, *drawn.warnings]))
        return Report(
            drawn.summary
            | {"seed": seed, "output": self._output, "format": self._format, "warnings": warnings},
            f"Wrote {words.time(length * width)} in {length:,} bins to {self._output}.",
            [Table(rows)],
            warnings,
        )
