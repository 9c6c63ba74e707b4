"""From a verb's SOURCE to a trace or a model: a file if there is one, else a stored model, else a trace."""

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from burstgate.catalog.work import FromFile, FromStorage
from burstgate.cli.shell.flags import Fitting, Reading
from burstgate.cli.shell.run import Run
from burstgate.cli.sources import files, store
from burstgate.cli.sources.base import AnyModel, AnyTrace, document_of
from burstgate.cli.sources.binning import Binning
from burstgate.cli.sources.checks import checked, checked_fit, none_given
from burstgate.cli.sources.local import LocalModel, LocalTrace
from burstgate.cli.sources.remote import RemoteModel, RemoteTrace, Unsent
from burstgate.errors import InvalidRequestError, NotFoundError
from burstgate.schemas.base import check_name
from burstgate.schemas.models import FitQuery
from burstgate.settings import Settings
from burstgate.traffic.readers import ReadLimits, ReadOptions


@dataclass(frozen=True)
class Subject:
    """A model, and the trace that it has just been fitted to if the source was one."""

    model: AnyModel
    trace: AnyTrace | None = None
    narrowed: Callable[[float], "Subject | None"] = lambda _delay: None
    """The same in bins that suit a buffer of so many seconds; None if these do, or no others can be had."""


def find_trace(run: Run, source: str, reading: Reading) -> AnyTrace:
    """For the verbs that need traffic."""
    options = checked(ReadOptions, **reading.given())
    if not files.is_file(source):
        return _stored_trace(run, source, reading, "trace")
    if files.model_in(path := files.readable(run, source)):
        raise InvalidRequestError(
            "This needs traffic, and the file is a model: burstgate synth draws some from it."
        )
    return _file_trace(run, path, options)


def find_model(
    run: Run,
    source: str,
    reading: Reading,
    fitting: Fitting,
    version: int | None,
    *,
    delay: float = 0.0,
    with_trace: bool = True,
) -> Subject:
    """For the verbs that need a model. Traffic is fitted, in bins that suit a buffer of ``delay`` seconds."""
    options, query = checked(ReadOptions, **reading.given()), checked_fit(fitting)
    unused = reading.given() | fitting.given()
    if files.is_file(source):
        none_given({"version": version}, "the source is a file")
        if document := files.model_in(path := files.readable(run, source)):
            none_given(unused, "the file is a model already")
            return Subject(RemoteModel.of(run, document) if run.url else LocalModel(run, document))
        binning = Binning(lambda width: _file_trace(run, path, options, width))
        if delay:
            binning.narrow(delay)
        return _fitted_file(binning, query, with_trace)
    if model := _stored_model(run, source, version):
        none_given(unused, "the source is a stored model")
        return Subject(model)
    none_given({"version": version}, "the source is a trace")
    trace = _stored_trace(run, source, reading, "model or trace")
    return Subject(trace.fit(query.kind, query.fitting), trace)


def _fitted_file(binning: Binning, query: FitQuery, with_trace: bool) -> Subject:
    def narrowed(delay: float) -> Subject | None:
        return _fitted_file(binning, query, with_trace) if binning.narrow(delay) else None

    if with_trace:
        binning.trace.summary()  # A service is sent the file once, here, for both the fit and the replay.
    return Subject(binning.trace.fit(query.kind, query.fitting), binning.trace, narrowed)


def _file_trace(run: Run, path: Path, options: ReadOptions, bin_seconds: float | None = None) -> AnyTrace:
    if bin_seconds:
        options = options.model_copy(update={"bin": bin_seconds})
    if run.url:
        return RemoteTrace(run, Unsent(path, options))
    # The limit on uploads protects a server; one's own file may be as large as it is.
    return LocalTrace(run, FromFile(path, options, ReadLimits(sys.maxsize, Settings().max_bins, sys.maxsize)))


def _stored_model(run: Run, source: str, version: int | None) -> AnyModel | None:
    if source.startswith("trace:") or not _may_be_stored(run, source):
        return None
    try:
        stored = run.store().client.model(source.removeprefix("model:"), version=version)
    except NotFoundError:
        if version is not None or source.startswith("model:"):
            raise
        return None
    return RemoteModel(run, stored) if run.url else LocalModel(run, document_of(stored))


def _stored_trace(run: Run, source: str, reading: Reading, wanted: str) -> AnyTrace:
    name = source.removeprefix("trace:")
    if _may_be_stored(run, source):
        with suppress(NotFoundError):
            trace: AnyTrace
            if services := run.store().services:
                trace = LocalTrace(run, FromStorage(services.traces.find(name), services.settings.storage))
            else:
                trace = RemoteTrace(run, run.store().client.trace(name))
            none_given(reading.given(), "a stored trace has been read already")
            return trace
    found = "is a folder, not a file" if source and Path(source).is_dir() else "is not a file here"
    raise NotFoundError(f"{source!r:.200} {found}, nor the name of a stored {wanted}: check the spelling.")


def _may_be_stored(run: Run, source: str) -> bool:
    try:
        check_name(source.removeprefix("model:").removeprefix("trace:"))
    except InvalidRequestError:
        return False
    return bool(run.url) or not store.is_missing()
