"""What all requests and replies are made of: names, versions and instants."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from burstgate.errors import InvalidRequestError
from burstgate.schemas.fields import NUMBER
from burstgate.warnings import BurstgateWarning, gravest_first

LONGEST_NAME = 128


class Body(BaseModel):
    """A request's body or query. An unknown field is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Reply(BaseModel):
    """A reply's body. ``model_validate`` takes any object that has the fields as attributes."""

    model_config = ConfigDict(
        from_attributes=True,
        allow_inf_nan=False,
        json_schema_serialization_defaults_required=True,
        defer_build=True,
    )


class Result(BaseModel):
    """An immutable result, which never holds NaN or infinity."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


def check_name(name: str) -> str:
    """Refuse a name that a URL's path, a log or a table could not carry unchanged."""
    if not (
        0 < len(name) <= LONGEST_NAME
        and name.isprintable()
        and name == name.strip()
        and name not in (".", "..")
        and not {"/", "\\", "\ufffd"} & set(name)
    ):
        raise InvalidRequestError(
            f"{name!r:.60} cannot be a name: use 1 to {LONGEST_NAME} printable characters, "
            "with no slash or backslash, and no space at either end."
        )
    return name


Name = Annotated[
    str,
    AfterValidator(check_name),
    WithJsonSchema({"type": "string", "minLength": 1, "maxLength": LONGEST_NAME, "examples": ["lan"]}),
]
Version = Annotated[int, Field(ge=1, lt=2**31, description="A version of the model."), NUMBER]
Warnings = Annotated[list[BurstgateWarning], AfterValidator(gravest_first)]
Instant = Annotated[
    datetime,
    BeforeValidator(lambda at: datetime.fromtimestamp(at, UTC) if isinstance(at, int | float) else at),
]
"""In a reply: takes seconds since 1970, and shows them as an RFC 3339 time."""
