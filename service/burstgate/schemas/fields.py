"""Types for pydantic fields: quantities with their units, and numbers that must be numbers."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema

from burstgate import units


def _quantity(description: str, example: str) -> WithJsonSchema:
    kinds = [{"type": "string"}, {"type": "number", "minimum": 0}]
    return WithJsonSchema({"anyOf": kinds, "description": description, "examples": [example]})


def _named(parse: Callable[[object, str], Any]) -> PlainValidator:
    return PlainValidator(lambda value, info: parse(value, info.field_name or "value"))


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


def _not_empty(values: tuple[object, ...]) -> tuple[object, ...]:
    if not values:
        raise ValueError("the list is empty, so give at least one item")
    return values


NUMBER = BeforeValidator(_no_truth_value)
"""Annotates a number, so that ``true`` is not taken for 1. Put it after the number's bounds."""

NOT_EMPTY = AfterValidator(_not_empty)
"""Annotates a tuple. With ``min_length`` instead, one faulty item would also be reported as an empty list."""

Capacity = Annotated[
    float, _named(units.parse_capacity), _quantity("Bit/s, or a rate such as 100Mbps or 12MB/s.", "4Mbps")
]
Buffer = Annotated[
    units.Buffer,
    _named(units.parse_buffer),
    PlainSerializer(lambda buffer: f"{buffer.seconds}s" if buffer.seconds else buffer.bytes),
    _quantity("Bytes, a size such as 1MiB, or a delay: 10ms.", "64kB"),
]
Seconds = Annotated[
    float, _named(units.parse_seconds), _quantity("Seconds, or a time such as 500us, 5ms or 2min.", "5ms")
]
_PERCENT = Annotated[str, Field(pattern="%$")]
Share = Annotated[
    float,
    Field(ge=0, le=1),
    NUMBER,
    BeforeValidator(
        units.without_percent, json_schema_input_type=Annotated[float, Field(ge=0, le=1)] | _PERCENT
    ),
]
Target = Annotated[
    float,
    Field(gt=0, lt=1, description="The highest allowed P(Q > buffer), or loss.", examples=[1e-4, "0.1%"]),
    NUMBER,
    BeforeValidator(
        units.without_percent, json_schema_input_type=Annotated[float, Field(gt=0, lt=1)] | _PERCENT
    ),
]
Measure = Annotated[
    units.Measure,
    Field(description="`overflow`: P(Q > buffer). `loss`: the share of bytes that such a buffer drops."),
]
Size = Annotated[float, _named(units.parse_bytes), _quantity("Bytes, or a size such as 1.5kB.", "24B")]
