"""What ``size`` and ``tail`` share: asking about some flows on a link, and the evidence for the answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from burstgate import units
from burstgate.cli.common import words
from burstgate.cli.common.options import Given, none_given
from burstgate.cli.common.report import Report, Row, Status, Table, ordered, progress
from burstgate.cli.common.rows import detail_rows, model_row, trace_rows
from burstgate.cli.common.run import Run
from burstgate.cli.common.sources import Model
from burstgate.errors import LimitExceededError, UnreachableTargetError
from burstgate.schemas.answers import Answer
from burstgate.schemas.base import Body
from burstgate.schemas.fields import Buffer, Capacity, Measure, Size, Target
from burstgate.schemas.simulation import Replay
from burstgate.schemas.vocabulary import MOST_FLOWS, Method
from burstgate.warnings import BurstgateWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PACKET_BYTES = 1500
_BUFFER_PRECISION = 1e-4


class Question(Body):
    """What is known of the link. The verb finds what is left out."""

    capacity: Capacity | None = None
    buffer: Buffer | None = None
    target: Target | None = Field(None, description="The most overflow or loss allowed: 1e-4, or 0.1%.")
    measure: Measure = "overflow"
    method: Method | None = Field(None, description="safe, the default with --target, has a margin.")
    count: Annotated[int, Field(ge=1, le=MOST_FLOWS)] = Field(1, description="So many independent flows.")
    overhead: Size = Field(0, description="Bytes that the link adds to each packet.")
    packets: bool | None = Field(
        None, description="Replay whole packets, not a fluid. The default for frames, and with --overhead."
    )

    @property
    def goal(self) -> units.Target | None:
        return None if self.target is None else units.Target(self.target, self.measure)

    @property
    def is_mix(self) -> bool:
        """Whether the link carries anything but the source as it stands."""
        return self.count > 1 or self.overhead > 0

    @property
    def delay(self) -> float:
        """The buffer in seconds; 0 if only the answer can tell."""
        if self.buffer is None or self.capacity is None:
            return self.buffer.seconds if self.buffer else 0.0
        return delay_of(self.buffer.size(self.capacity), self.capacity)

    def fields(self, *names: str) -> dict[str, Any]:
        """Some fields as a request takes them, with the method."""
        given = self.model_dump(mode="json", include={*names, "measure"}, exclude_defaults=True)
        return given | {"method": self.method or ("msq" if self.target is None else "safe")}


def delay_of(buffer_bytes: float, capacity_bps: float) -> float:
    """The delay that the bins must suit. No bin suits a buffer of nothing, so that counts as one packet."""
    return (buffer_bytes or _PACKET_BYTES) * 8 / capacity_bps


@dataclass(frozen=True)
class Traffic:
    """A model in a run's workspace, to be asked about."""

    run: Run
    model: Model

    def answer(self, question: Question) -> Answer:
        """The least capacity or buffer, if the question leaves one out; or else the tail."""
        client, stored = self.run.workspace.client, self.model.stored
        if not question.is_mix:
            ask: Callable[..., Answer]
            if question.capacity is None:
                ask, fields = client.capacity, question.fields("buffer", "target")
            elif question.buffer is None:
                ask, fields = client.buffer, question.fields("capacity", "target")
            else:
                ask, fields = client.tail, question.fields("capacity", "buffer")
            found = ask(stored.name, version=stored.version, **fields).model_dump()
        elif question.buffer is None:
            return self._least_buffer(question)
        else:
            flows = [{"model": stored.name, "version": stored.version, "count": question.count}]
            fields = {"target": 0.5} | question.fields("capacity", "buffer", "target", "overhead")
            found = (client.size if question.capacity is None else client.check)(flows, **fields).model_dump()
        return Answer.model_validate(found | {"version": self.model.document["version"], "terms": None})

    def _least_buffer(self, question: Question) -> Answer:
        """No route finds the buffer for several flows, so it is bracketed and halved."""
        assert question.goal

        def at(size: float) -> Answer:
            return self.answer(question.model_copy(update={"buffer": units.Buffer(size)}))

        low, best = 0.0, at(0)
        while not question.goal.is_met(best.probability):
            low, high = best.buffer_bytes, max(16 * best.buffer_bytes, _PACKET_BYTES)
            if not best.stable or high > units.LARGEST_QUANTITY:
                raise UnreachableTargetError(
                    f"No buffer meets the target, since the mean rate is {words.share(best.utilization)} "
                    "of the capacity: add capacity."
                )
            best = at(high)
        while best.buffer_bytes - low > max(1, best.buffer_bytes * _BUFFER_PRECISION):
            middle = at((low + best.buffer_bytes) / 2)
            low, best = (
                (low, middle) if question.goal.is_met(middle.probability) else (middle.buffer_bytes, best)
            )
        return best

    def replay(self, question: Question, answer: Answer) -> Replay | None:
        """What the trace itself does on the answer's link; None unless it is the traffic in question."""
        if not self.model.trace or self.model.detail or question.count > 1:
            none_given({"packets": question.packets}, "only a single trace, with no --detail, is replayed")
            return None
        link: Given = {
            "capacity": answer.capacity_bps,
            "buffer": answer.buffer_bytes,
            "overhead": question.overhead,
        }
        link |= {"frames": self.model.frames, "packets": question.packets}
        try:
            with progress("Replaying"):
                return self.run.workspace.client.replay(self.model.trace.name, measure="loss", **link)
        except LimitExceededError:
            if question.packets:
                raise
            return None  # Too many packets to play. The answer stands without this check.


class Evidence:
    """An answer with all that bears on it."""

    def __init__(self, traffic: Traffic, question: Question, answer: Answer) -> None:
        self.traffic, self.question, self.answer = traffic, question, answer
        self.replay = traffic.replay(question, answer)
        self.is_floor = answer.at_least or any(
            each.code == "bin_wider_than_buffer" and each.severity != "note" for each in answer.warnings
        )
        """Whether the bins hide bursts that fill the buffer, so that the truth may be far worse."""
        self.warnings = [*traffic.model.stored.warnings, *answer.warnings]
        self.keeps_target = question.goal and question.goal.is_met(answer.probability)
        if self.replay and question.goal and self.keeps_target:
            seen = (self.replay.loss_ratio or 0) if question.measure == "loss" else self.replay.overflow
            if not question.goal.is_met(seen):
                detail = (
                    f"The trace itself gives {words.chance(seen)}, above the target, so do not rely on "
                    "this answer: use the kind measured with the method safe."
                )
                self.warnings.insert(0, BurstgateWarning("replay_misses_target", detail))
                self.keeps_target = False

    def report(
        self, headline: str, first: list[Row], last: list[Row], status: Status = Status.DONE, **more: Any
    ) -> Report:
        """With rows before and after those about the link, and more fields for the document."""
        model, question, warnings = self.traffic.model, self.question, ordered(self.warnings)
        summary, replay = model.trace.summary if model.trace else None, self.replay
        document = self.answer.model_dump(exclude={"terms"}) | {
            **question.model_dump(include={"target", "measure", "count"}),
            "overhead_bytes": question.overhead,
            "at_least": self.is_floor,
            "mean_bps": model.stored.mean_bps * question.count,
            "peak_bps": summary and summary.peak_bps,
            "replay": replay
            and replay.model_dump(include={"bins", "packets", "overflow", "loss_ratio", "max_queue_bytes"})
            | {"overflow_bins": round(replay.overflow * replay.bins)},
            "model": {
                name: value
                for name, value in model.document.items()
                if name not in ("parameters", "warnings", "source")
            },
            "trace": summary,
            "detail": model.detail and model.detail.summary,
            "warnings": warnings,
        }
        rows = [*first, *self._link_rows(), *last, ("", ""), *self._traffic_rows()]
        lead = f"{self._first_step()}: the bins are too wide to show the bursts. " if self.is_floor else ""
        return Report(document | more, lead + headline, [Table(rows)], warnings, status)

    def _first_step(self) -> str:
        """What to do about bins that are wider than the buffer's delay."""
        trace, detail = self.traffic.model.trace, self.traffic.model.detail
        watch = "Watch the link (burstgate watch) or add a capture"
        if not trace:
            return f"{watch} (burstgate fit --detail FILE)"
        if detail:
            return "Watch the link (burstgate watch), or give --detail a capture in finer bins"
        if trace.file and trace.summary.read_as.layout == "packets" and not trace.warns("bin_chosen"):
            return "Read this capture without --bin, or watch the link (burstgate watch)"
        return f"{watch} (--detail FILE)"

    def _traffic_rows(self) -> list[Row]:
        model = self.traffic.model
        mean = ("Mean" if self.question.count == 1 else "Mean of one", words.rate(model.stored.mean_bps))
        return [
            model_row(model.document, model.profile),
            *(trace_rows(model.trace.summary) if model.trace else [mean]),
            *(detail_rows(trace_rows(model.detail.summary)) if model.detail else []),
        ]

    def _link_rows(self) -> list[Row]:
        answer, replay = self.answer, self.replay
        margin = "which has a safety margin" if answer.method == "safe" else "an estimate with no margin"
        rows: list[Row] = [
            (
                words.capital(words.measured(self.question.measure)),
                f"{words.chance(answer.probability)} by {answer.method}, {margin}",
            ),
            ("Utilization", words.share(answer.utilization)),
            ("Critical time scale", words.time(answer.critical_time_scale_seconds)),
        ]
        if not replay:
            return rows
        played = f"{round(replay.overflow * replay.bins):,} of {replay.bins:,} bins overflow"
        if replay.packets:
            played = f"as whole packets, P(Q > buffer) is {words.chance(replay.overflow)}"
        elif replay.overflow:
            played += f" ({words.chance(replay.overflow)})"
        if replay.overflow or self.question.measure == "loss":
            played += f", and the loss is {words.chance(replay.loss_ratio or 0)}"
        longest = words.buffer(replay.max_queue_bytes, answer.capacity_bps)
        return [*rows, ("Replay", played), ("Longest queue", longest)]

    def methods(self) -> list[Method]:
        """For plots: the answer's method, beside the one with a margin or the one without."""
        return [self.answer.method, "msq" if self.answer.method == "safe" else "safe"]

    def delays(self, count: int) -> list[float]:
        """For plots: three decades around the answer's buffer, in seconds."""
        answer = self.answer
        middle = answer.buffer_bytes * 8 / answer.capacity_bps or self.traffic.model.stored.bin_seconds
        longest = min(middle * 30, units.LARGEST_QUANTITY / max(answer.capacity_bps, 1))
        return [longest * 900 ** (step / (count - 1) - 1) for step in range(count)]

    def mark(self, axes: "Axes", height: float) -> None:
        """Show the answer on axes whose x is the buffer in milliseconds."""
        if delay := self.answer.buffer_bytes * 8e3 / self.answer.capacity_bps:
            axes.plot(delay, height, "C3o", markersize=8, zorder=5, clip_on=False, label="the answer")

    def draw_tail(self, axes: "Axes") -> None:
        """Overflow or loss against the buffer, at the answer's capacity."""
        answer, question, delays = self.answer, self.question, self.delays(31)
        times = [delay * 1e3 for delay in delays]
        for method in self.methods():
            link = {"capacity": answer.capacity_bps, "method": method}
            points = [
                question.model_copy(update=link | {"buffer": units.Buffer(seconds=at)}) for at in delays
            ]
            with progress("Plotting"):
                axes.plot(times, [self.traffic.answer(point).probability for point in points], label=method)
        if replay := self.replay:
            shares = (replay.loss if question.measure == "loss" else replay.tail) or []
            played = [size * 8e3 / answer.capacity_bps for size in replay.buffers_bytes]
            label = "replay of the trace" if any(shares) else "replay: no overflow"
            axes.plot(played, [share or math.nan for share in shares], "k.", label=label)
        if question.target is not None:
            axes.axhline(question.target, color="grey", linestyle="--", label="target")
        floor = max(min(answer.probability, question.target or 1) * 1e-3, 1e-15)
        if answer.probability >= floor:
            self.mark(axes, answer.probability)
        axes.set(xscale="log", yscale="log", xlim=(times[0], times[-1]), ylim=(floor, 1.5))
        axes.set(title=f"{question.measure.capitalize()} on {words.rate(answer.capacity_bps)}")
        axes.set(xlabel="Buffer, as a delay (ms)", ylabel=words.capital(words.measured(question.measure)))
