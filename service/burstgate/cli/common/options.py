"""Flags made from the service's schemas, and checked by them. A new field is a new flag, with its help."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

import click
from pydantic import BaseModel, ValidationError

from burstgate.errors import BurstgateError, InvalidRequestError
from burstgate.schemas.models import FitQuery
from burstgate.schemas.profiles import ProfileBody
from burstgate.schemas.reading import ReadOptions

Schema = TypeVar("Schema", bound=BaseModel)
Function = TypeVar("Function", bound=Callable[..., Any])
Given = dict[str, Any]
"""The fields of one schema that the user gave, as text."""


class FieldOption(click.Option):
    """The flag for a schema's field. A list is named in the singular, and takes commas or repeats."""

    def __init__(
        self,
        group: str,
        schema: type[BaseModel],
        field: str,
        heading: str,
        name: str | None,
        text: str | None,
    ) -> None:
        self.group, self.schema, self.field, self.heading = group, schema, field, heading
        types = set(_types(schema.model_fields[field].annotation))
        is_list = bool(types & {tuple, list})
        word = (name or (field.removesuffix("s") if is_list else field)).replace("_", "-")
        if bool in types:
            super().__init__([f"--{word}/--no-{word}", f"{group}_{field}"], default=None, help=text)
        else:
            metavar = "LIST" if is_list else re.sub("^.*_(?!up$|after$)", "", field).upper()
            super().__init__([f"--{word}", f"{group}_{field}"], multiple=is_list, metavar=metavar, help=text)

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        self.help = self.help or _help(_properties(self.schema)[self.field])
        return super().get_help_record(ctx)


def options(
    group: str,
    schema: type[BaseModel],
    heading: str = "Options",
    *,
    without: Collection[str] = (),
    first: Sequence[str] = (),
    prefix: str = "",
    names: Mapping[str, str] = {},
    help: Mapping[str, str] = {},
) -> Callable[[Function], Function]:
    """Gives a verb a flag for each field. Those that the user gave reach it as one parameter, ``group``."""

    def add(function: Function) -> Function:
        fields = dict.fromkeys([*first, *schema.model_fields])
        for field in reversed([field for field in fields if field not in without]):
            name = f"{prefix}-{field}" if prefix else names.get(field)
            option = FieldOption(group, schema, field, heading, name, help.get(field))
            vars(function).setdefault("__click_params__", []).append(option)
        return function

    return add


def gathered(ctx: click.Context) -> dict[str, Any]:
    """A verb's parameters, with the flags of each schema as one."""
    given = dict(ctx.params)
    for option in ctx.command.params:
        if isinstance(option, FieldOption):
            group, value = given.setdefault(option.group, {}), given.pop(option.name or "")
            if option.multiple:
                value = [each.strip() for text in value for each in text.split(",")] or None
            if value is not None:
                group[option.field] = value
    return given


reading = options("reading", ReadOptions, "Reading a file (what is left out is found from it)")
fitting = options(
    "fitting",
    FitQuery,
    "Fitting",
    without={*ReadOptions.model_fields, "trace"},
    first=("detail", "frames", "kind"),
    help={
        "detail": "A short capture, as a file or a stored trace. It adds its bursts to a SOURCE of counters."
    },
)
profile = options(
    "profile",
    ProfileBody,
    "A ready-made flow, in place of a file",
    first=("profile",),
    help={"profile": "Such as g711 or camera: burstgate profiles lists them, each with its options."},
)
version = click.option("--version", type=int, metavar="N", help="Of a stored model. Default: the latest.")
plot = click.option(
    "--plot",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="Draw the curves to a .png, .svg or .pdf file.",
)


def model_source(function: Function) -> Function:
    """Gives a verb all the options that ``sources.find_model`` takes beside SOURCE."""
    return version(profile(reading(fitting(function))))


def flag(field: str, schema: type[BaseModel] | None = None) -> str:
    """The running verb's flag for a field. Two schemas may have a field of the same name."""
    params, usual = click.get_current_context().command.params, f"--{field.replace('_', '-')}"
    flags = {e.schema: e.opts[0] for e in params if isinstance(e, FieldOption) and e.field == field}
    if schema in flags:
        return flags[schema]
    return usual if any(usual in each.opts for each in params) else next(iter(flags.values()), usual)


def checked(schema: type[Schema], /, **values: Any) -> Schema:
    """The schema filled with the values that are not None. A fault is named by its flag."""
    try:
        return schema.model_validate({name: value for name, value in values.items() if value is not None})
    except ValidationError as error:
        fault = error.errors()[0]
    if isinstance(cause := fault.get("ctx", {}).get("error"), BurstgateError):
        raise InvalidRequestError(cause.detail)
    subject = flag(str(fault["loc"][0]), schema) if fault["loc"] else "An option"
    if fault["type"] == "missing":
        raise InvalidRequestError(f"{subject} is missing: it is required.")
    reason = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    raise InvalidRequestError(f"{subject} is not valid: {reason}.")


def sendable(schema: type[BaseModel], /, **values: Any) -> dict[str, Any]:
    """The values, checked, in the types that a request's body needs."""
    return checked(schema, **values).model_dump(mode="json", exclude_unset=True)


def all_given(given: Mapping[str, Any], *fields: str) -> None:
    """Refuse a missing option."""
    for field in fields:
        if field not in given:
            raise InvalidRequestError(f"{flag(field)} is missing: it is required.")


def exactly_one(given: Mapping[str, Any], *fields: str) -> None:
    """Refuse both or neither."""
    if sum(given.get(field) is not None for field in fields) != 1:
        raise InvalidRequestError(f"Give exactly one of {' and '.join(map(flag, fields))}.")


def none_given(given: Mapping[str, Any], because: str) -> None:
    """Refuse options that would have no effect."""
    for field, value in given.items():
        if value is not None:
            raise InvalidRequestError(f"{flag(field)} does not apply, because {because}: leave it out.")


def _types(annotation: Any) -> Iterator[Any]:
    yield get_origin(annotation) or annotation
    for each in get_args(annotation):
        if isinstance(each, type) or get_origin(each):
            yield from _types(each)


@cache
def _properties(schema: type[BaseModel]) -> dict[str, Any]:
    return dict(schema.model_json_schema()["properties"])


def _parts(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield node
    for each in node.get("anyOf", [node["items"]] if "items" in node else []):
        yield from _parts(each)


def _as_typed(value: object) -> str:
    return "on" if value is True else str(value).removesuffix(".0")


def _help(field: dict[str, Any]) -> str:
    """A field's description or else its type's, with the choices and the default if that leaves them out."""
    text: str = next((part["description"] for part in _parts(field) if "description" in part), "")
    choices = [str(choice) for part in _parts(field) for choice in part.get("enum", ())]
    if not all(choice in text for choice in choices):
        text += f" One of {', '.join(choices)}."
    if (default := field.get("default")) and "default" not in text.lower():
        text += f" Default: {','.join(map(_as_typed, default if isinstance(default, list) else [default]))}."
    return text.replace("`", "").strip()
