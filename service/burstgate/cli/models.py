"""``burstgate models`` and ``burstgate profiles``."""

import click

from burstgate.cli.common import files, options, words
from burstgate.cli.common.options import Given, flag
from burstgate.cli.common.report import Report, Table
from burstgate.cli.common.rows import model_report
from burstgate.cli.common.run import Run
from burstgate.cli.common.verb import Verbs, verb
from burstgate.errors import InvalidModelError, InvalidRequestError
from burstgate.schemas.base import check_name
from burstgate.schemas.models import ModelSummary
from burstgate.schemas.profiles import ProfileBody


@verb("list")
def list_models(run: Run) -> Report:
    """List the latest version of each model (the default)."""
    if not (found := list(run.store().client.models())):
        return Report([], parts=[f"No models in {run.place}. Store one: burstgate fit FILE --name NAME"])
    return _listed(found)


@verb()
@click.argument("name")
def versions(run: Run, name: str) -> Report:
    """List a model's versions."""
    return _listed(list(run.store().client.versions(name)))


@verb()
@click.argument("name")
@options.version
def show(run: Run, name: str, version: int | None) -> Report:
    """Show a model; with --json, as put takes it."""
    return model_report(run.store().client.model(name, version=version).model_dump(mode="json"))


@verb()
@click.argument("name")
@click.argument("file", required=False)
@options.profile
def put(run: Run, name: str, file: str | None, profile: Given) -> Report:
    """Store a model from its JSON or from a profile, as a new version.

    \b
    burstgate models put voice --profile g711
    burstgate models put lan lan.json
    """
    check_name(name)
    if file is None:
        if not profile:
            raise InvalidRequestError("Give the FILE of a model, - for standard input, or --profile.")
        document = options.sendable(ProfileBody, **profile)
    else:
        options.none_given(profile, "a file is given")
        if not (document := files.model_in(files.readable(run, file)) or {}):
            raise InvalidModelError(
                'The file is not a model: it needs "kind", "bin" and "parameters". Use burstgate fit.'
            )
    stored = run.store(create=True).client.put_model(name, document)
    return model_report(stored.model_dump(mode="json"), f"Stored as {name}, version {stored.version}.")


@verb()
@click.argument("name")
@click.option("--version", type=int, metavar="N", help="Delete only this version.")
def delete(run: Run, name: str, version: int | None) -> Report:
    """Delete a model with all its versions."""
    run.store().client.delete_model(name, version=version)
    what = "the model" if version is None else f"version {version} of the model"
    return Report({"deleted": name, "version": version}, f"Deleted {what} {name}.")


models = Verbs(
    "models", [list_models, show, versions, put, delete], help="List, show, store and delete models."
)


@verb()
def profiles(run: Run) -> Report:
    """List the ready-made flows that --profile takes."""
    found = list(run.workspace.client.profiles())
    rows = [(each.name, words.rate(each.mean_bps), " ".join(map(flag, each.options))) for each in found]
    return Report(
        found,
        parts=[
            Table(rows, ("Profile", "Mean on the wire", "Options"), text_columns=3),
            *(f"{each.name}: {each.description} {each.source}" for each in found),
        ],
    )


def _listed(found: list[ModelSummary]) -> Report:
    rows = [
        (
            each.name,
            each.kind,
            str(each.version),
            words.time(each.bin_seconds),
            words.rate(each.mean_bps),
            words.instant(each.created_at),
        )
        for each in found
    ]
    return Report(found, parts=[Table(rows, ("Model", "Kind", "Version", "Bin", "Mean", "Stored"), 2)])
