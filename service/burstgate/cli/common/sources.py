"""From a verb's SOURCE to a trace or a model in the run's workspace.

SOURCE is a file if there is one of that name, else a stored model, else a stored trace.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from burstgate.cli.common import files
from burstgate.cli.common.options import Given, checked, none_given, sendable
from burstgate.cli.common.report import progress
from burstgate.cli.common.run import Run
from burstgate.errors import BurstgateError, InvalidRequestError, NotFoundError
from burstgate.schemas.base import check_name
from burstgate.schemas.models import FitQuery, ModelReply
from burstgate.schemas.profiles import ProfileBody
from burstgate.schemas.reading import ReadOptions
from burstgate.schemas.traces import TraceReply, TraceSummary

_MOST_BINS = 2**22
_ROUNDING = 1 + 1e-9
# Round widths, so that questions about nearly the same link see the same bins.
_ROUND_SECONDS = [float(f"{digit}e{decade}") for decade in range(-9, 6) for digit in (1, 2, 5)]


@dataclass(frozen=True)
class Trace:
    """A trace in the workspace. ``file`` is what it was read from, unless it was stored before the run."""

    name: str
    summary: TraceSummary
    file: Path | None = None

    def warns(self, code: str) -> bool:
        return any(warning.code == code for warning in self.summary.warnings)


@dataclass(frozen=True)
class Model:
    """A model in the workspace, and the trace that it has just been fitted to if the source was one."""

    stored: ModelReply
    document: dict[str, Any]
    """As the user knows it: under its own name, or under none."""
    trace: Trace | None = None
    detail: Trace | None = None
    """The capture that gave the bursts, if another trace than ``trace`` did."""
    frames: bool = False
    """Whether the trace's bins were taken as frames."""
    profile: str | None = None
    refit: Callable[[float], "Model | None"] = lambda _delay: None
    """The same in bins that suit a buffer of so many seconds; None if these do, or no others can be had."""


def find_trace(run: Run, source: str, reading: Given, wanted: str = "trace") -> Trace:
    """For the verbs that need traffic."""
    checked(ReadOptions, **reading)
    if files.is_file(source):
        if files.model_in(path := files.readable(run, source)):
            raise InvalidRequestError(
                "This needs traffic, and the file is a model: burstgate synth draws some from it."
            )
        return _read(run, path, reading)
    if _is_name(source):
        with suppress(NotFoundError):
            stored = run.store().lend_trace(source.removeprefix("trace:"), run.workspace)
            none_given(reading, "a stored trace has been read already")
            return _trace(run, stored, None)
    found = "is a folder, not a file" if source and Path(source).is_dir() else "is not a file here"
    raise NotFoundError(f"{source!r:.200} {found}, nor the name of a stored {wanted}: check the spelling.")


def find_model(
    run: Run,
    source: str | None,
    version: int | None,
    profile: Given,
    reading: Given,
    fitting: Given,
    delay: float = 0.0,
) -> Model:
    """For the verbs that need a model. Traffic is fitted, in bins that suit a buffer of ``delay`` seconds."""
    checked(ReadOptions, **reading)
    checked(FitQuery, **fitting | {"detail": None})
    if source is None:
        if not profile:
            raise InvalidRequestError("Give a SOURCE, such as a capture, or a --profile, such as g711.")
        none_given(reading | fitting | {"version": version}, "the source is a profile")
        return _put(run, sendable(ProfileBody, **profile))
    none_given(profile, "a SOURCE is given")
    if files.is_file(source):
        none_given({"version": version}, "the source is a file")
        if document := files.model_in(path := files.readable(run, source)):
            none_given(reading | fitting, "the file is a model already")
            return _put(run, document)
        return fit_model(run, _read(run, path, reading), reading, fitting, delay)
    if model := _stored_model(run, source, version):
        none_given(reading | fitting, "the source is a stored model")
        return model
    none_given({"version": version}, "the source is a trace")
    return fit_model(run, find_trace(run, source, reading, "model or trace"), reading, fitting, delay)


def fit_model(run: Run, trace: Trace, reading: Given, fitting: Given, delay: float = 0.0) -> Model:
    """A temporary model of a trace, which was read with ``reading``.

    A reader chooses a bin without knowing the buffer, so packets may have to be read again, finer.
    """
    with second_source("--detail"):
        detail = find_trace(run, fitting["detail"], {}) if "detail" in fitting else None
    first, reading = (detail, {}) if detail else (trace, reading)

    def finer(than: Trace, delay: float) -> Trace | None:
        if not (first.file and first.warns("bin_chosen") and 0 < delay < first.summary.bin_seconds):
            return None
        least = float(f"{first.summary.duration_seconds / _MOST_BINS:.2g}")
        width = max([least, *(each for each in _ROUND_SECONDS if 2 * each <= delay * _ROUNDING)])
        if width >= than.summary.bin_seconds:
            return None
        again = _read(run, first.file, reading | {"bin": width})
        return None if again.warns("coarse_times") else again

    def fitted(used: Trace) -> Model:
        def refit(delay: float) -> Model | None:
            return fitted(again) if (again := finer(used, delay)) else None

        model = _fit(run, trace, used, fitting) if detail else _fit(run, used, None, fitting)
        return replace(model, refit=refit)

    return fitted(finer(first, delay) or first)


@contextmanager
def second_source(flag: str) -> Iterator[None]:
    """The flags for reading do not reach a file that a flag names, so advice to set one needs a way round."""
    try:
        yield
    except BurstgateError as error:
        if not (option := error.facts.get("option")):
            raise
        how = f"burstgate traces put NAME FILE --{str(option).replace('_', '-')} ..."
        detail = (
            f"The file of {flag} cannot be read. {error.detail} Store it with {how}, and give {flag} NAME."
        )
        raise type(error)(detail, **{k: v for k, v in error.facts.items() if k != "option"}) from None


def _fit(run: Run, trace: Trace, detail: Trace | None, fitting: Given) -> Model:
    service = run.workspace
    query: Given = fitting | {"trace": trace.name, "detail": detail and detail.name}
    with progress("Fitting"):
        stored = service.client.fit(service.temporary_name(service.client.delete_model), **query)
    document: dict[str, Any] = stored.model_dump(mode="json") | files.UNSTORED
    for field, used in (("source", trace), ("detail", detail)):
        if used and used.file:
            document[field]["trace"] = None
    return Model(stored, document, trace, detail, bool(fitting.get("frames", trace.summary.read_as.frames)))


def _put(run: Run, document: dict[str, Any]) -> Model:
    service = run.workspace
    with progress("Preparing"):
        stored = service.client.put_model(service.temporary_name(service.client.delete_model), document)
    return Model(stored, stored.model_dump(mode="json") | files.UNSTORED, profile=document.get("profile"))


def _stored_model(run: Run, source: str, version: int | None) -> Model | None:
    if source.startswith("trace:") or not _is_name(source):
        return None
    try:
        stored = run.store().client.model(source.removeprefix("model:"), version=version)
    except NotFoundError:
        if version is not None or source.startswith("model:"):
            raise
        return None
    document = stored.model_dump(mode="json")
    return Model(stored if run.url else _put(run, document).stored, document)


def _is_name(source: str) -> bool:
    try:
        return bool(check_name(source.removeprefix("model:").removeprefix("trace:")))
    except InvalidRequestError:
        return False


def _read(run: Run, path: Path, reading: Given) -> Trace:
    return _trace(run, run.workspace.read(path, reading), path)


def _trace(run: Run, stored: TraceReply, file: Path | None) -> Trace:
    summary = TraceSummary.model_validate(stored.model_dump())
    if summary.peak_bps is None:
        summary.peak_bps = run.workspace.client.view(stored.name, points=1).peak_bps[0]
    return Trace(stored.name, summary, file)
