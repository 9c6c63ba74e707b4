"""Fitting, storing and showing models."""

import json
from pathlib import Path
from typing import Any

from burstgate.cli.shell import words
from burstgate.cli.shell.flags import Fitting, Reading
from burstgate.cli.shell.report import Report, Row, Table
from burstgate.cli.shell.run import Run
from burstgate.cli.sources import files
from burstgate.cli.sources.base import document_of
from burstgate.cli.sources.checks import checked_fit
from burstgate.cli.sources.finding import find_trace
from burstgate.cli.tasks.traces import read_rows
from burstgate.errors import InvalidModelError
from burstgate.schemas.base import check_name
from burstgate.schemas.models import ModelBody, ModelSummary

_SHOWN_ABOVE = ("bins", "fitted_bins")


def fit(
    run: Run, source: str, reading: Reading, fitting: Fitting, name: str | None, output: Path | None
) -> Report:
    query = checked_fit(fitting)
    if name is not None:
        check_name(name)
    if output == Path("-"):
        run.as_json, output = True, None
    file = run.output(output) if output else None
    document = find_trace(run, source, reading).fit(query.kind, query.fitting, name).document
    if file:
        file.write(json.dumps(as_json(document)).encode() + b"\n")
    kept = [f"Stored as {name}, version {document.version}."] if name else []
    kept += [f"Saved to {output}."] if output else []
    return shown(
        document, " ".join(kept) or "Fitted, and not kept: --name stores the model, and -o saves it."
    )


def put(run: Run, name: str, file: str) -> Report:
    check_name(name)
    if not (document := files.model_in(files.readable(run, file))):
        raise InvalidModelError(
            'The file is not a model: give JSON with "kind", "bin" and "parameters", or use burstgate fit.'
        )
    stored = run.store(create=True).client.put_model(name, document)
    return shown(document_of(stored), f"Stored as {name}, version {stored.version}.")


def shown(model: ModelBody, headline: str = "") -> Report:
    """A model, with those of its parameters that are single values."""
    rows = model_rows(model)
    if source := model.source:
        rows += read_rows(source.read_as, source.bins, model.width, source.total_bytes, source.packets)
    single = [
        f"{name} {value:.6g}" if isinstance(value, float) else f"{name} {value}"
        for name, value in model.parameters.items()
        if isinstance(value, int | float | str) and len(str(value)) < 40 and name not in _SHOWN_ABOVE
    ]
    rows += [("Mean", words.rate(model.mean_bps or 0)), ("Parameters", ", ".join(single) or "see --json")]
    return Report(as_json(model), headline, [Table(rows)], model.warnings)


def listed(models: list[ModelSummary], place: str) -> Report:
    if not models:
        return Report([], parts=[f"No models in {place}. Store one: burstgate fit FILE --name NAME"])
    rows = [
        (
            each.name,
            each.kind,
            str(each.version),
            words.time(each.bin_seconds),
            words.rate(each.mean_bps),
            words.instant(each.created_at),
        )
        for each in models
    ]
    return Report(models, parts=[Table(rows, ("Model", "Kind", "Version", "Bin", "Mean", "Stored"), 2)])


def model_rows(model: ModelBody) -> list[Row]:
    """Which model it is."""
    stored = f"{model.name} version {model.version}, " if model.name else ""
    return [("Model", f"{stored}{model.kind}, bins of {words.time(model.width)}")]


def as_json(model: ModelBody, *without: str) -> dict[str, Any]:
    """The document that ``GET /v1/models/{name}`` gives."""
    return model.model_dump(mode="json", exclude={"bin", *without})
