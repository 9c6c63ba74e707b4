"""The heavy steps on a trace. Arguments and results are small, so each can run in a child process."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from burstgate import models
from burstgate.catalog.traces import StoredTrace, TraceFacts, load_trace, save_trace
from burstgate.models.packets import framed, packets_of
from burstgate.store.files import FileStore, needing_room
from burstgate.traffic import Trace
from burstgate.traffic.analysis import Analysis, AnalysisOptions, analyze
from burstgate.traffic.readers import Reading, ReadLimits, ReadOptions, read_trace
from burstgate.warnings import BurstgateWarning

Read = tuple[Trace, TraceFacts]

_VIDEO_FORMATS = ("ffprobe", "video-frames")
_FRAMES_MERGED = BurstgateWarning(
    "frames_merged",
    "The bins may not hold one video frame each, so the model counts no headers and no frame as a burst: "
    "read the file again without bin, or set frames=false if it is not sent as frames.",
)
_LONGEST_FRAME_SECONDS = 1
_WHOLE_BINS = BurstgateWarning(
    "long_capture",
    "The packets span too long for bins of 1 ms, so the model sends those of each wider bin at once. That "
    "errs towards more capacity: for a closer answer, send only the busiest two hours.",
    "note",
)


@dataclass(frozen=True)
class FromFile:
    """A trace in a file as someone saved it."""

    path: Path
    options: ReadOptions
    limits: ReadLimits

    def read(self) -> tuple[Trace, TraceFacts]:
        with needing_room():
            reading = read_trace(self.path, self.options, self.limits)
        return reading.trace, facts_of(reading)


@dataclass(frozen=True)
class FromStorage:
    """A stored trace, and the URL of the storage that holds it."""

    stored: StoredTrace
    storage: str

    def read(self) -> tuple[Trace, TraceFacts]:
        return load_trace(FileStore(self.storage), self.stored), self.stored


@dataclass(frozen=True)
class Fit:
    """A fitted model as plain data, with the warnings of the reading and of the fit."""

    kind: str
    bin_seconds: float
    parameters: dict[str, Any]
    warnings: list[BurstgateWarning]
    source: dict[str, Any]
    """What a model records of the trace that it was fitted to."""
    detail: dict[str, Any] | None = None
    """The same of the trace that gave the bursts."""

    def build(self) -> models.Model:
        """The model."""
        return models.build(self.kind, self.bin_seconds, self.parameters)


def facts_of(reading: Reading) -> TraceFacts:
    """The totals of a trace that was read, and how it was understood."""
    trace = reading.trace
    return TraceFacts(
        bins=len(trace),
        bin_seconds=trace.bin_seconds,
        total_bytes=float(trace.bytes.sum()),
        packets=None if trace.packets is None else float(trace.packets.sum()),
        read_as=reading.read_as.model_dump(mode="json"),
        warnings=list(reading.warnings),
    )


def convert(source: FromFile, target: Path) -> TraceFacts:
    """Read a file, and save its trace in the stored form."""
    trace, facts = source.read()
    with needing_room():
        save_trace(trace, target)
    return facts


def fit(
    source: FromFile | FromStorage,
    kind: str,
    options: models.FitOptions,
    detail: FromFile | FromStorage | None = None,
) -> Fit:
    """Read a trace, and its detail if there is one, and fit a model."""
    return fit_read(source.read(), kind, options, detail.read() if detail else None)


def fit_read(read: Read, kind: str, options: models.FitOptions, detail: Read | None = None) -> Fit:
    """Fit a model to what has been read. A file of video frames is fitted as frames, unless told not to."""
    warnings = [*read[1].warnings, *(detail[1].warnings if detail else ())]
    if options.frames is None:
        read_as = (detail or read)[1].read_as
        options = options.model_copy(update={"frames": read_as.get("frames", False)})
        if read_as["format"] in _VIDEO_FORMATS and not options.frames:
            warnings.append(_FRAMES_MERGED)
    elif options.frames:
        warnings += _unlike_frames((detail or read)[1])
    fitted = models.fit(kind, read[0], options, detail[0] if detail else None)
    parameters = fitted.model.parameters()
    if _is_long_and_sparse(*(detail or read)):
        parameters["at_once"] = True
        warnings = [_WHOLE_BINS if each.code == _WHOLE_BINS.code else each for each in warnings]
    finest = _source(*(detail or read), bool(options.frames))
    sources = (_source(*read, False), finest) if detail else (finest, None)
    return Fit(kind, fitted.model.bin_seconds, parameters, [*warnings, *fitted.warnings], *sources)


def _unlike_frames(facts: TraceFacts) -> list[BurstgateWarning]:
    """A warning if bins that the caller takes for video frames look like something else."""
    if facts.bin_seconds > _LONGEST_FRAME_SECONDS:
        found = f"Each bin of {facts.bin_seconds:g} s is sent at once, as one video frame"
    elif facts.read_as["layout"] == "packets" and facts.read_as["format"] not in _VIDEO_FORMATS:
        found = "The file lists packets, so headers are added twice, and each bin is sent as one video frame"
    else:
        return []
    return [BurstgateWarning("unlike_frames", f"{found}: leave frames out, unless that is meant.")]


def _is_long_and_sparse(trace: Trace, facts: TraceFacts) -> bool:
    """Whether packets span too long for fine bins, and leave most bins empty: then each may be one burst."""
    is_long = any(each.code == _WHOLE_BINS.code for each in facts.warnings)
    return is_long and trace.bytes.astype(bool).mean().item() < 0.5


def _source(trace: Trace, facts: TraceFacts, frames: bool) -> dict[str, Any]:
    """The totals of the traffic that was fitted, which for frames include the headers."""
    totals = {name: getattr(facts, name) for name in ("bins", "total_bytes", "packets")}
    if frames:
        totals["packets"], trace = float(packets_of(trace.bytes).sum()), framed(trace)
        totals["total_bytes"] = float(trace.bytes.sum())
    read_as = facts.read_as | {"frames": frames, "peak_bps": trace.peak_bps}
    return {"trace": facts.name if isinstance(facts, StoredTrace) else None, **totals, "read_as": read_as}


def analysis(source: FromFile | FromStorage, options: AnalysisOptions) -> Analysis:
    """Read a trace and analyse it."""
    return analyze(source.read()[0], options)
