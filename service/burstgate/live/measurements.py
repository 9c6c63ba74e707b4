"""What a live link has heard, and how a report adds to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import ConfigDict, TypeAdapter

from burstgate.errors import ConflictError
from burstgate.live.bursts import GENERATION_STEPS, GENERATIONS, Bursts
from burstgate.live.level import Level
from burstgate.live.margin import Margin
from burstgate.live.pace import fading, step_bins
from burstgate.live.timeline import Timeline
from burstgate.numeric.arrays import Floats
from burstgate.schemas.links import LinkBody
from burstgate.schemas.live import Report

SEEN_STEPS = 100.0
LEAST_LEVEL = 0.05
"""Bursts are not scaled down further than for this share of the capacity."""

_DRIFT = 0.25
_RECENT_STEPS = 5
_WILD = 2.0
"""A step with so many times the capacity tells of overflow, but not of the bursts that are to come."""


class Declared(NamedTuple):
    """The flows of one model: ``count`` of them, of which ``settling`` may not have begun to send."""

    key: int
    mean_bps: float
    count: int  # type: ignore[assignment]
    settling: int = 0


@dataclass(frozen=True, slots=True)
class Step:
    """A point of the link's history."""

    number: int
    start: float
    seconds: float
    measured_bps: float
    peak_bps: float
    declared_bps: float
    overflow: float


@dataclass(frozen=True)
class Measurements:
    """All that a link remembers of its reports: a few kilobytes, however many there were."""

    __pydantic_config__: ClassVar[ConfigDict] = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    bin_seconds: float
    seconds: float = 0.0
    """The measured time so far, without gaps and jumps."""
    steps: int = 0
    timeline: Timeline = field(default_factory=Timeline)
    level: Level = field(default_factory=Level)
    bursts: Bursts = field(default_factory=Bursts)
    burst_unit_bps: float = 0.0
    """The capacity at the first report."""
    margin: Margin = field(default_factory=Margin)
    seen: tuple[tuple[int, float], ...] = ()
    """For each model, a fading mean of the count of flows whose bursts were measured. It starts from 0."""
    recent: tuple[tuple[float, float], ...] = ()
    """The seconds and the bits of the last steps."""

    @property
    def measured_bps(self) -> float | None:
        return (
            sum(bits for _, bits in self.recent) / sum(seconds for seconds, _ in self.recent)
            if self.recent
            else None
        )

    @property
    def drift(self) -> float | None:
        """The measured rate over the declared one, less 1; None while next to nothing is declared."""
        slow = self.level.slow
        return slow.measured / slow.declared - 1 if slow.declared > 1e-6 * self.burst_unit_bps else None

    def burst_scale(self, level_bps: float) -> float:
        """The bytes in a bin that a burst of 1 stands for, at a level."""
        return (
            math.sqrt(max(level_bps / self.burst_unit_bps, LEAST_LEVEL))
            * self.burst_unit_bps
            * self.bin_seconds
            / 8
        )

    def restarted(self, bin_seconds: float) -> "Measurements":
        """No measurements, in other bins. The measured time runs on."""
        return Measurements(bin_seconds, self.seconds, self.steps)

    def to_json(self) -> str:
        return _adapter().dump_json(self).decode()

    @staticmethod
    def from_json(text: str) -> "Measurements":
        return _adapter().validate_json(text)


@cache
def _adapter() -> TypeAdapter[Measurements]:
    return TypeAdapter(Measurements)


def is_drift(drift: float | None) -> bool:
    """Whether traffic differs enough from what was declared to say so."""
    return drift is not None and abs(drift) > _DRIFT


class Hearing:
    """A report on its way into a link's measurements. Flows that settle by ``until`` count as sending."""

    def __init__(self, before: Measurements, report: Report, is_stale: bool = False) -> None:
        if report.bin_seconds and not math.isclose(report.bin_seconds, before.bin_seconds, rel_tol=1e-6):
            raise ConflictError(
                f"The report has bins of {report.bin_seconds:g} s, and the link's are "
                f"{before.bin_seconds:g} s: measure in the link's bins.",
                bin_seconds=before.bin_seconds,
            )
        amounts = np.array(report.bytes, dtype=np.float64)
        timeline, placed = before.timeline.place(report.start, before.bin_seconds, amounts, is_stale)
        self._before, self._amounts = replace(before, timeline=timeline), amounts[placed.new]
        self._starts = report.start + np.flatnonzero(placed.new) * before.bin_seconds
        self._dropped_per_bin = (report.dropped_packets or 0) / len(amounts)
        self.new_bins = len(self._amounts)
        self.outcome: Literal["counted", "late", "repeat"] = (
            "counted" if placed.is_current else "late" if self.new_bins else "repeat"
        )
        self.until = before.seconds + placed.is_current * self.new_bins * before.bin_seconds * (1 + 1e-9)

    def apply(self, link: LinkBody, flows: Sequence[Declared]) -> tuple[Measurements, list[Step]]:
        """The measurements with the report, and its points for the history."""
        state, points = self._before, []
        state = replace(state, seconds=self.until, burst_unit_bps=state.burst_unit_bps or link.capacity)
        length = step_bins(state.bin_seconds)
        # Of a very long report, the start would be forgotten by its end.
        forgotten = max(self.new_bins - GENERATIONS * GENERATION_STEPS * length, 0)
        for first in range(forgotten, self.new_bins, length):
            amounts = self._amounts[first : first + length]
            seconds = len(amounts) * state.bin_seconds
            after = _after_step(state, link, flows, amounts, self._dropped_per_bin * len(amounts))
            rates = float(amounts.sum()) * 8 / seconds, float(amounts.max()) * 8 / state.bin_seconds
            declared = sum(each.mean_bps * each.count for each in flows)
            points.append(
                Step(after.steps, float(self._starts[first]), seconds, *rates, declared, after.margin.latest)
            )
            state = after if self.outcome == "counted" else _only_worse(state, after)
        return state, points


def hear(before: Measurements, link: LinkBody, flows: Sequence[Declared], report: Report) -> Measurements:
    """A link's measurements after a report, during which it had these flows."""
    return Hearing(before, report).apply(link, flows)[0]


def _after_step(
    state: Measurements, link: LinkBody, flows: Sequence[Declared], amounts: Floats, dropped: float
) -> Measurements:
    length, per_bin = step_bins(state.bin_seconds), state.bin_seconds / 8
    steps, rate = len(amounts) / length, float(amounts.mean()) / per_bin
    settling = sum(each.mean_bps * each.settling for each in flows)
    settled = sum(each.mean_bps * (each.count - each.settling) for each in flows)
    level = state.level.after(min(rate, _WILD * link.capacity), settled, settling, steps)
    bursts = state.bursts
    if rate < _WILD * link.capacity:
        usual = (state.level if state.level.slow.weight else level).usual(settled)
        usual += min(max(rate - usual, 0.0), max(level.share, 1.0) * settling)
        bursts = bursts.after((amounts - usual * per_bin) / state.burst_scale(usual), length)
    gain, seen = fading(steps, SEEN_STEPS), dict(state.seen)
    present = {each.key: each.count - each.settling for each in flows}
    seen = {key: seen.get(key, 0) + gain * (present.get(key, 0) - seen.get(key, 0)) for key in seen | present}
    return replace(
        state,
        steps=state.steps + 1,
        level=level,
        bursts=bursts,
        margin=state.margin.after(
            amounts, dropped, steps, link.capacity * per_bin, link.buffer_bytes, link.aim
        ),
        seen=tuple((key, count) for key, count in seen.items() if count > 0.01 or key in present),
        recent=(*state.recent, (len(amounts) * state.bin_seconds, float(amounts.sum()) * 8))[-_RECENT_STEPS:],
    )


def _only_worse(before: Measurements, after: Measurements) -> Measurements:
    """Of a late step, the bursts and the overflow count. It says nothing of the present."""
    margin = replace(
        before.margin, factor=max(before.margin.factor, after.margin.factor), faded=after.margin.faded
    )
    return replace(before, steps=after.steps, bursts=after.bursts, margin=margin)
