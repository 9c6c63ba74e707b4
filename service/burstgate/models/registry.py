"""The kinds of model, by name."""

import re
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from pydantic import ValidationError

from burstgate.errors import InvalidModelError, InvalidRequestError, UnsuitableTraceError
from burstgate.models import packets
from burstgate.models.base import LEAST_MEAN, Fitted, Model
from burstgate.schemas.options import FitOptions
from burstgate.schemas.vocabulary import KINDS
from burstgate.traffic import Trace
from burstgate.units import parse_capacity

_AMOUNTS = frozenset({"mean", "std", "m"})
_ZERO_RATE = re.compile(r"\s*0\.?0*\s*[a-z]+(ps|/s)\s*", re.IGNORECASE)


def model_class(kind: str) -> type[Model]:
    """The class that implements a kind."""
    if kind not in KINDS:
        raise InvalidRequestError(f"There is no kind {kind!r:.60}: choose one of {', '.join(KINDS)}.")
    module = import_module(f"burstgate.models.{kind.replace('-', '_')}")
    return next(
        found
        for found in vars(module).values()
        if isinstance(found, type) and issubclass(found, Model) and getattr(found, "kind", None) == kind
    )


def build(kind: str, bin_seconds: float, parameters: Mapping[str, Any]) -> Model:
    """A model from its parameters, in full or in the kind's short form. A mean or a deviation may be a rate.

    >>> build("wig", 0.01, {"mean": 1000, "std": 300, "hurst": 0.8, "scales": 12}).mean_bps
    800000.0
    >>> build("constant", 0.01, {"mean": "4Mbps"}).parameters()
    {'mean': 5000.0}
    """
    if "bin_seconds" in parameters:
        raise InvalidModelError("The bin width is not a parameter: give it as bin, beside them.")
    given = {name: _per_bin(name, value, bin_seconds) for name, value in parameters.items()}
    try:
        return model_class(kind).model_validate({**given, "bin_seconds": bin_seconds})
    except ValidationError as error:
        raise InvalidModelError(f"These are not the parameters of a {kind} model: {faults(error)}.") from None


def fit(kind: str, trace: Trace, options: FitOptions | None = None, detail: Trace | None = None) -> Fitted:
    """Fit a kind of model to a trace.

    With ``detail``, a short and fine trace of the same traffic, ``trace`` gives only the level. The model's
    packets are those of the finer trace, and ``options.frames`` speaks of that one too.
    """
    chosen, options = model_class(kind), options or FitOptions()
    chosen.check_fit(options, detail is not None)
    fine = trace if detail is None else detail
    _check_traffic(trace, "trace")
    _check_traffic(fine, "detail")
    if options.frames:
        fine = packets.framed(fine)
    try:
        fitted = chosen.fit(fine, options) if detail is None else chosen.fit_with_detail(trace, fine, options)
    except ValidationError as error:
        raise UnsuitableTraceError(f"The trace is out of a {kind} model's range: {faults(error)}.") from None
    learned = {
        "fitted_bins": fitted.model.fitted_bins or len(trace),
        "packet_bytes": fitted.model.packet_bytes or packets.mean_size(fine) or packets.mean_size(trace),
        "at_once": bool(options.frames),
    }
    return Fitted(fitted.model.model_copy(update=learned), fitted.warnings)


def _check_traffic(trace: Trace, name: str) -> None:
    # Looking at the start first spares nearly every trace a pass over all its bins.
    if trace.bytes[:1024].sum() < LEAST_MEAN * len(trace) and trace.bytes.mean() < LEAST_MEAN:
        raise UnsuitableTraceError(
            f"Every bin of the {name} is empty, or all but: there is no traffic to fit."
        )


def _per_bin(name: str, value: Any, bin_seconds: float) -> Any:
    """A mean or a deviation that is written as a rate, in bytes per bin; anything else as it is."""
    if name not in _AMOUNTS or not isinstance(value, str) or not value.strip()[-1:].isalpha():
        return value
    if _ZERO_RATE.fullmatch(value):
        return 0.0
    try:
        return parse_capacity(value) * bin_seconds / 8
    except InvalidRequestError:
        raise InvalidModelError(
            f"{name} {value!r:.60} is not a rate: give one such as 4Mbps, or a number of bytes per bin."
        ) from None


def faults(error: ValidationError) -> str:
    """The first few things that are wrong, in one line."""
    return "; ".join(
        ": ".join(
            filter(None, (".".join(map(str, fault["loc"])), fault["msg"].removeprefix("Value error, ")))
        )
        for fault in error.errors()[:5]
    ).rstrip(".")
