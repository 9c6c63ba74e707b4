"""Models to and from the documents that callers see. Nothing here needs a server."""

import inspect
from dataclasses import asdict
from functools import cache

from burstgate import models
from burstgate.catalog.versions import FORMAT, ModelDocument
from burstgate.errors import InvalidModelError
from burstgate.models.base import COMMON_FIT_OPTIONS
from burstgate.schemas.models import KindReply, ModelBody, ModelReply


def build(body: ModelBody) -> models.Model:
    """The model that a document describes."""
    if body.format and body.format > FORMAT:
        raise InvalidModelError(
            f"The model has format {body.format}, from a newer Burstgate: upgrade this one."
        )
    return models.build(body.kind, body.width, body.parameters)


def show(stored: ModelDocument) -> ModelReply:
    """The document of a stored version."""
    bins = stored.parameters.get("fitted_bins")
    whole = {name: getattr(stored, name) for name in ("warnings", "source", "detail", "parameters")} | {
        "duration_seconds": bins and bins * stored.version.bin_seconds,
        "peak_bps": stored.source and stored.source["read_as"].get("peak_bps"),
    }
    return ModelReply.model_validate(whole | asdict(stored.version) | {"format": FORMAT})


@cache
def describe(kind: models.Kind) -> KindReply:
    """What a kind takes."""
    chosen = models.model_class(kind)
    schema = chosen.model_json_schema()
    del schema["properties"]["bin_seconds"]
    schema["required"].remove("bin_seconds")
    return KindReply(
        kind=kind,
        description=(inspect.getdoc(chosen) or "").partition("\n\n")[0].replace("\n", " "),
        fittable=chosen.is_fittable(),
        fit_options=sorted(chosen.fit_options | COMMON_FIT_OPTIONS) if chosen.is_fittable() else [],
        synthesis_options=sorted(chosen.synthesis_options),
        parameters_schema=schema,
    )


def check_fit(kind: models.Kind, options: models.FitOptions, with_detail: bool = False) -> None:
    """``Model.check_fit`` by the kind's name. It may block while the kind's module is imported."""
    models.model_class(kind).check_fit(options, with_detail)
