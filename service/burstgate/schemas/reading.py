"""What a caller can say about a file, and how it was understood."""

import codecs
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from burstgate import units

Layout = Literal["packets", "series", "counter", "flows"]
TimeUnit = Literal["s", "ms", "us", "ns", "min", "h", "d"]


class ReadOptions(BaseModel):
    """Settles what a file leaves open. The fields are also the query parameters and the command's flags.

    >>> ReadOptions.model_validate({"bin": "5ms", "value_column": 4}).bin
    0.005
    """

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True, str_max_length=500)

    bin: float | None = Field(
        None,
        description="Bin width: seconds, or a time such as 5ms. "
        "Default: the step of a series, or a width chosen for packets.",
    )
    layout: Layout | None = Field(
        None, description="What a row is: a packet, a step of a series, a reading of a counter, or a flow."
    )
    time_column: str | None = Field(
        None, description="The column of times: a header name, a number from 1, or `none` to use row order."
    )
    value_column: str | None = Field(
        None, description="The column of amounts: a header name or a number from 1."
    )
    packets_column: str | None = Field(
        None,
        description="The column of packet counts beside the amounts: a name, a number from 1, or `none`.",
    )
    unit: str | None = Field(
        None,
        description="Unit of the values: an amount (bytes, bits, kB, packets) "
        "or a rate (bps, Mbps, B/s, pps). Default: what the file says, else bytes.",
    )
    packet_size: float | None = Field(
        None, description="Bytes per packet, where the file only counts packets."
    )
    interface: str | None = Field(
        None, description="The interface of a capture to read: its name, or its number from 0. Default: all."
    )
    series: str | None = Field(
        None,
        description="The series to read where a file holds several: a label such as `device=eth0`, "
        "a label's value, or `all` for their sum.",
    )
    sheet: str | None = Field(None, description="The sheet of a workbook: its name, or a number from 1.")
    time_unit: TimeUnit | None = Field(
        None, description="Unit of numeric times. Default: what the header or the size of an epoch time says."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="Order of day, month and year in dates such as 01/02/2024."
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark in numbers such as 1,234."
    )
    delimiter: Literal["comma", "semicolon", "tab", "pipe", "space"] | None = Field(
        None, description="What separates the columns of a text table. Default: found from the text."
    )
    encoding: str | None = Field(
        None, description="Text encoding, such as cp1251. Default: UTF-8, UTF-16 or UTF-32, else cp1252."
    )
    gaps: Literal["skip", "zero", "refuse"] | None = Field(
        None,
        description="What becomes of time that a series has no value for: left out (`skip`, the default), "
        "taken as idle (`zero`), or an error (`refuse`).",
    )
    repeats: Literal["keep", "sum", "first", "refuse"] | None = Field(
        None,
        description="What becomes of rows of a series with the same time: each is a step of its own "
        "(`keep`, the default), they are added (`sum`), the first stands (`first`), or an error (`refuse`).",
    )
    counter_bits: int | None = Field(
        None, description="Width at which a counter wraps: 32 or 64. Default: found from its name and values."
    )
    path: str | None = Field(
        None, description="The list to read where a JSON document has several: its keys, joined by dots."
    )
    times: Literal["stamps", "joined", "since_previous", "until_next"] | None = Field(
        None,
        description="What the times are: time stamps to believe even where they step back (`stamps`), those "
        "of recordings that follow each other (`joined`), "
        "or gaps between rows (`since_previous`, `until_next`).",
    )
    duration_column: str | None = Field(
        None, description="The column of each flow's duration or end: a name, a number from 1, or `none`."
    )
    duration_unit: TimeUnit | None = Field(
        None, description="Unit of the durations. Default: what the header says, else seconds."
    )
    sampling: float | None = Field(
        None,
        ge=1,
        le=2**32,
        description="One packet in this many was recorded. Default: the table's sampling rate, else 1.",
    )
    outliers: Literal["keep", "drop"] | None = Field(
        None,
        description="What becomes of a few values over 100 times all others. "
        "Default: they are kept, unless they are too high to be traffic.",
    )

    @field_validator("*", mode="before")
    @classmethod
    def _blank_is_unset(cls, value: Any) -> Any:
        return None if isinstance(value, str) and not value.strip() else value

    @field_validator("bin", mode="before")
    @classmethod
    def _seconds(cls, value: Any) -> float | None:
        return None if value in (None, "") else units.parse_seconds(value, "bin")

    @field_validator("packet_size", mode="before")
    @classmethod
    def _bytes(cls, value: Any) -> float | None:
        if value in (None, ""):
            return None
        if size := units.parse_bytes(value, "packet_size"):
            return size
        raise ValueError("packet_size must be more than 0 bytes.")

    @field_validator("counter_bits")
    @classmethod
    def _counter_width(cls, value: int | None) -> int | None:
        if value not in (None, 32, 64):
            raise ValueError("counter_bits must be 32 or 64.")
        return value

    @field_validator("encoding")
    @classmethod
    def _text_encoding(cls, value: str | None) -> str | None:
        try:
            if value is not None:
                "".encode(value).decode(value)
                codecs.getincrementaldecoder(value)
        except (LookupError, ValueError):
            raise ValueError(
                f"{value!r:.60} is not a text encoding: give one such as utf-8 or cp1252."
            ) from None
        return value


class ReadAs(BaseModel):
    """How a file was understood. A field that does not apply to the format is null."""

    model_config = ConfigDict(frozen=True)

    format: str = Field(description="The format recognised from the content, such as pcapng, csv or npy.")
    compression: str | None = Field(default=None, description="gzip, bzip2, xz, zstd or zip.")
    layout: Layout = Field(description="What a row was taken to be.")
    columns: list[str] = Field(default=[], description="The table's columns: header names, else numbers.")
    time_column: str | None = Field(default=None, description="The column that gave the times.")
    value_column: str | None = Field(default=None, description="The column that gave the amounts.")
    packets_column: str | None = Field(default=None, description="The column that gave the packet counts.")
    unit: str = Field(default="bytes", description="The unit that the values were taken in.")
    time_unit: str | None = Field(default=None, description="The unit of the times, or `date`.")
    rows: int = Field(default=0, description="Rows or packets read.")
    rows_skipped: int = Field(
        default=0, description="Rows that held no data: titles, comments, missing values."
    )
    encoding: str | None = Field(default=None, description="The encoding of a text file.")
    delimiter: str | None = Field(default=None, description="What separated the columns of a text table.")
    decimal: str | None = Field(default=None, description="The decimal mark: point or comma.")
    sheet: str | None = Field(default=None, description="The sheet of a workbook.")
    series: str | None = Field(default=None, description="The series read, where the file labels it.")
    interfaces: list[str] | None = Field(default=None, description="The interfaces read from a capture.")
    tool: str | None = Field(default=None, description="The tool whose columns and units were recognised.")
    path: str | None = Field(default=None, description="The list read from a nested JSON document.")
    duration_column: str | None = Field(default=None, description="The column that gave the flows' lengths.")
    sampling_column: str | None = Field(default=None, description="The column that multiplied the amounts.")
    frames: bool = Field(default=False, description="Whether each bin holds the payload of one video frame.")
    peak_bps: float | None = Field(
        default=None, description="The rate in the fullest bin. Null if an older release read the file."
    )
