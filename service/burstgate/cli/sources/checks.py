"""Options checked by the service's own schemas before any work, and faulted by their flags."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from burstgate.api.documents import check_fit
from burstgate.cli.shell.flags import Fitting, flag
from burstgate.errors import BurstgateError, InvalidRequestError
from burstgate.schemas.models import FitQuery

Schema = TypeVar("Schema", bound=BaseModel)

_SINGULAR = {"buffers": "buffer", "targets": "target", "kinds": "kind", "methods": "method"}


def checked(schema: type[Schema], /, **values: Any) -> Schema:
    """The schema filled with the values that are not None."""
    try:
        return schema.model_validate({name: value for name, value in values.items() if value is not None})
    except ValidationError as error:
        fault = error.errors()[0]
    if isinstance(cause := fault.get("ctx", {}).get("error"), BurstgateError):
        raise InvalidRequestError(cause.detail)
    name = str(fault["loc"][0]) if fault["loc"] else ""
    subject = flag(_SINGULAR.get(name, name)) if name else "An option"
    if fault["type"] == "missing":
        raise InvalidRequestError(f"{subject} is missing: it is required.")
    reason = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    raise InvalidRequestError(f"{subject} is not valid: {reason}.")


def checked_fit(fitting: Fitting) -> FitQuery:
    """The kind and its options."""
    query = checked(FitQuery, **fitting.given())
    check_fit(query.kind, query.fitting)
    return query


def exactly_one(**options: Any) -> None:
    """Refuse both or neither."""
    if sum(value is not None for value in options.values()) != 1:
        raise InvalidRequestError(f"Give exactly one of {' and '.join(map(flag, options))}.")


def none_given(options: dict[str, Any], because: str) -> None:
    """Refuse options that would have no effect."""
    for name, value in options.items():
        if value is not None:
            raise InvalidRequestError(f"{flag(name)} does not apply, because {because}: leave it out.")
