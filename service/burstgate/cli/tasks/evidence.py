"""The evidence for an answer: the traffic's mean and peak, and its replay through the link."""

from dataclasses import dataclass
from typing import Any

from burstgate.cli.shell import words
from burstgate.cli.shell.report import Row
from burstgate.cli.sources.base import AnyTrace
from burstgate.cli.sources.finding import Subject
from burstgate.cli.tasks.models import as_json, model_rows
from burstgate.cli.tasks.traces import trace_rows
from burstgate.errors import UnsuitableTraceError
from burstgate.experiments.simulation import SimulationOptions
from burstgate.schemas.answers import Answer
from burstgate.warnings import BurstgateWarning


@dataclass(frozen=True)
class Replay:
    """What the trace itself does on the link."""

    bins: int
    overflow_bins: int
    overflow: float
    loss_ratio: float
    max_queue_bytes: float

    @classmethod
    def of(cls, trace: AnyTrace, link: Answer) -> "Replay | None":
        """None for a trace that is too short to be played."""
        options = SimulationOptions.model_validate(
            {"capacity": link.capacity_bps, "buffers": [link.buffer_bytes]}
        )
        try:
            played = trace.replay(options)
        except UnsuitableTraceError:
            return None
        share, lost = played.buffers[0].overflow.value, played.buffers[0].loss_ratio.value
        return cls(played.bins, round(share * played.bins), share, lost, played.max_queue_bytes)


class Evidence:
    """An answer with all that bears on it, as ``document``, as rows and as ``warnings``."""

    def __init__(self, subject: Subject, answer: Answer, target: float | None) -> None:
        model, trace = subject.model.document, subject.trace
        summary, peak = (trace.summary(), trace.peak_bps()) if trace else (None, None)
        replay = Replay.of(trace, answer) if trace else None
        self.replay_misses = replay is not None and target is not None and replay.overflow > target
        self.warnings = [*model.warnings, *answer.warnings]
        if replay and self.replay_misses and answer.probability <= (target or 0):
            detail = (
                f"The trace itself overflows {words.chance(replay.overflow)} of the time, above the target, "
                "so do not rely on this answer: use the kind measured with the method safe."
            )
            self.warnings.insert(0, BurstgateWarning("replay_misses_target", detail))
        self.document: dict[str, Any] = answer.model_dump(exclude={"terms"}) | {
            "target": target,
            "mean_bps": model.mean_bps,
            "peak_bps": peak,
            "replay": replay,
            "model": as_json(model, "parameters", "warnings", "source"),
            "trace": summary,
            "warnings": list(dict.fromkeys(self.warnings)),
        }
        self.traffic = model_rows(model)
        self.traffic += trace_rows(summary, peak) if summary else [("Mean", words.rate(model.mean_bps or 0))]
        self.link: list[Row] = [
            ("P(Q > buffer)", f"{words.chance(answer.probability)} by {answer.method}"),
            ("Utilization", words.share(answer.utilization)),
            ("Critical time scale", words.time(answer.critical_time_scale_seconds)),
        ]
        if replay:
            counted = f"{replay.overflow_bins:,} of {replay.bins:,} bins overflow"
            self.link += [
                (
                    "Replay",
                    f"{counted} ({words.chance(replay.overflow)})" if replay.overflow else counted,
                ),
                ("Longest queue", words.buffer(replay.max_queue_bytes, answer.capacity_bps)),
            ]
        else:
            self.link.append(
                ("Replay", "none: the trace is too short" if trace else "none: that needs the trace")
            )
