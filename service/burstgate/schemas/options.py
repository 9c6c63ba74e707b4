"""What a caller may choose when fitting a model or drawing a trace. Each kind says which it takes."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

MOST_SCALES = 30
MOST_SYNTHESIS_BINS = 2**28
MOST_SYMBOLS = 2**31
MOST_ARMA_ORDER = 8
_SCALE_LIST = r"^ ?[0-9]{1,2}( ?, ?[0-9]{1,2}){0,29} ?$"

Generator = Literal["truncated-normal", "uniform"]

Algorithm = Literal[
    "davies-harte",
    "hosking",
    "paxson-fft",
    "fft-filter",
    "wavelet",
    "midpoint",
    "random-additions",
    "independent-cuts",
]


class Options(BaseModel):
    """Choices that are all optional."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class FitOptions(Options):
    """Choices for a fit; what is left out is chosen from the data."""

    scales: int | None = Field(
        None, ge=1, le=MOST_SCALES, description="The depth n: the model spans 2^0 to 2^n bins."
    )
    frames: bool | None = Field(
        None,
        description="Whether each bin is one video frame's payload, sent at once in packets of up to 1,200 "
        "bytes with 54 bytes of headers each. The default for ffprobe's output and for tables of frames.",
    )
    root: Literal["symmetric", "asymmetric"] | None = Field(
        None, description="`mwm`: the root's beta law. Symmetric unless that cannot hold the variance."
    )
    point_mass: bool | None = Field(
        None, description="`mwm`: give the multipliers a point mass at ±1, for traces with many empty bins."
    )
    double: bool | None = Field(
        None,
        description="`lsystem`, `cascade`: model packets and sizes apart; the default if packets are known.",
    )
    alphabet: int | None = Field(
        None, ge=2, le=MOST_SYMBOLS, description="`lsystem`: the number of symbols for bytes or packets."
    )
    size_alphabet: int | None = Field(
        None, ge=2, le=MOST_SYMBOLS, description="`lsystem`: the number of symbols for packet sizes."
    )
    ranges: str | None = Field(
        None,
        pattern=_SCALE_LIST,
        description="`lsystem`: the coarsest scale of each range for bytes or packets, such as `3,7,10`.",
    )
    size_ranges: str | None = Field(
        None, pattern=_SCALE_LIST, description="`lsystem`: the same for packet sizes."
    )
    generator: Generator | None = Field(
        None, description="`cascade`: the law of the splits; `truncated-normal` by default."
    )
    ar_order: int | None = Field(None, ge=0, le=MOST_ARMA_ORDER, description="`farima`: the order p.")
    ma_order: int | None = Field(None, ge=0, le=MOST_ARMA_ORDER, description="`farima`: the order q.")


class SynthesisOptions(Options):
    """Choices for a synthesis."""

    algorithm: Algorithm | None = Field(None, description="`fgn`: the generator; `davies-harte` by default.")
    cumulative: bool | None = Field(None, description="`fgn`: give the running total (fBm) instead.")
    records: Literal["bytes", "packets-and-sizes", "packet-list"] | None = Field(
        None,
        description="A double `lsystem` or `cascade`: bytes per bin (the default), "
        "with the packets and their mean size too, or a row for each packet.",
    )
