"""A live link as the controller of real traffic, on links unlike those that its constants were chosen on.

Each link carries two models, of different traces. Flows are declared by a fit of their trace's first half and
send pieces of its second. More ask than fit, and traffic that never asks is switched on and off.
"""

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.traces import public_traces
from burstgate import live, models
from burstgate.numeric.arrays import Floats
from burstgate.queueing import replay
from burstgate.schemas.links import LinkBody
from burstgate.schemas.live import Report
from burstgate.traffic import Trace

_BINS, _BIN_SECONDS, _MEAN = 60_000, 0.01, 1000.0
_GROUPS, _WARM_UP_BINS, _RAMP_BINS = 30, 6000, 3000


@dataclass(frozen=True)
class Shape:
    """How a link is used. Times are in bins."""

    report: int
    stay: int
    group: int
    target: float


SHAPES = (
    Shape(50, 2000, 3, 1e-3),
    Shape(200, 8000, 10, 1e-3),
    Shape(100, 6000, 2, 1e-2),
    Shape(25, 3000, 8, 3e-3),
)

Decide = Callable[[Counter[int], Counter[int]], bool]
"""Is given the groups on the link by model, and those of them that are new since the last report."""


class Run:
    """One link, and the groups of flows that ask to get in."""

    def __init__(self, traces: Sequence[Trace], shape: Shape, seed: int) -> None:
        scaled = [trace.bytes * (_MEAN / trace.bytes[: len(trace) // 2].mean()) for trace in traces]
        self.loads = [
            models.fit("measured", Trace(each[: len(each) // 2], _BIN_SECONDS)).model.load for each in scaled
        ]
        self._sent = [
            (np.resize(half := each[len(each) // 2 :], len(half) + _BINS), len(half)) for each in scaled
        ]
        self.shape, self._rng = shape, np.random.default_rng(seed)
        full = sum(self._traffic(number % 2, _BINS) for number in range(_GROUPS))
        assert isinstance(full, np.ndarray)
        self.buffer = 2 * float(full.mean())
        self.capacity = max(replay.needed_capacity(full, self.buffer, shape.target), 0.51 * self.buffer)
        is_on = np.convolve(np.arange(_BINS) // (_BINS // 5) % 2, np.ones(_RAMP_BINS) / _RAMP_BINS)[:_BINS]
        self._uninvited = sum(self._traffic(0, _BINS) for _ in range(_GROUPS // 5)) * is_on
        asking = np.sort(self._rng.integers(_BINS // shape.report, size=3 * _GROUPS * _BINS // shape.stay))
        self._offers = [
            (
                at,
                model := int(self._rng.integers(2)),
                self._traffic(model, min(stay * shape.report, _BINS - at * shape.report)),
            )
            for at, stay in zip(
                asking, self._rng.geometric(shape.report / shape.stay, len(asking)), strict=True
            )
        ]

    def _traffic(self, model: int, bins: int) -> Floats:
        looped, period = self._sent[model]
        total: Floats = np.sum(
            [looped[at : at + bins] for at in self._rng.integers(period, size=self.shape.group)], axis=0
        )
        return total

    def play(
        self, decide: Decide, hear: Callable[[int, Floats, Counter[int]], None] | None = None
    ) -> tuple[float, float]:
        """The overflow over the target, and the bytes carried."""
        length, link, present, offers = (
            self.shape.report,
            self._uninvited.copy(),
            Counter[int](),
            self._offers[::-1],
        )
        leaving: dict[int, list[int]] = {}
        for number, first in enumerate(range(0, _BINS, length)):
            present.subtract(leaving.pop(number, ()))
            new = Counter[int]()
            while offers and offers[-1][0] == number:
                _, model, amounts = offers.pop()
                if decide(present + Counter([model]), new + Counter([model])):
                    link[first : first + len(amounts)] += amounts
                    leaving.setdefault(number + len(amounts) // length, []).append(model)
                    present[model] += 1
                    new[model] += 1
            if hear:
                hear(first, link[first : first + length], present)
        return replay.overflow(link, self.capacity, self.buffer) / self.shape.target, float(
            link[_WARM_UP_BINS:].sum()
        )

    def best_fixed_limit(self) -> float:
        """The bytes carried under the highest limit on groups that, with hindsight, keeps the target."""
        carried = float(self._uninvited[_WARM_UP_BINS:].sum())
        for limit in range(1, 2 * _GROUPS):
            excess, amount = self.play(lambda groups, _, limit=limit: groups.total() <= limit)  # type: ignore[misc]
            carried = amount if excess <= 1 else carried
            if excess > 10:
                break
        return carried

    def controlled(self, is_live: bool) -> tuple[float, float]:
        """The outcome under Burstgate's decisions."""
        settings = {
            "capacity": self.capacity * 8 / _BIN_SECONDS,
            "buffer": self.buffer,
            "target": self.shape.target,
        }
        link = LinkBody.model_validate(settings | {"live": {"bin": _BIN_SECONDS, "settle": 0}})
        measured, size = live.Measurements(_BIN_SECONDS), self.shape.group

        def decide(groups: Counter[int], new: Counter[int]) -> bool:
            classes = [
                live.FlowClass(key, self.loads[key], groups[key] * size, new[key] * size) for key in groups
            ]
            return link.aim.is_met(live.assess(link, classes, measured).probability)

        def hear(first: int, amounts: Floats, groups: Counter[int]) -> None:
            nonlocal measured
            flows = [live.Declared(key, self.loads[key].mean_bps, groups[key] * size) for key in groups]
            measured = live.hear(
                measured, link, flows, Report(start=first * _BIN_SECONDS, bytes=amounts.tolist())
            )

        return self.play(decide, hear if is_live else None)


def main() -> None:
    traces, outcomes = list(public_traces().items()), []
    for number, (name, trace) in enumerate(traces):
        other_name, other = traces[(number + len(traces) // 3) % len(traces)]
        run = Run([trace, other], SHAPES[number % len(SHAPES)], seed=number)
        outcomes.append(np.array([run.controlled(True), run.controlled(False)]) / [1, run.best_fixed_limit()])
        print(name, other_name, outcomes[-1].round(2).tolist(), file=sys.stderr)
    print("| link | target kept | missed tenfold | median carried | worst tenth |\n|---|--:|--:|--:|--:|")
    for label, (excess, carried) in zip(("live", "plain"), np.transpose(outcomes, (1, 2, 0)), strict=True):
        kept, missed = np.mean(excess <= 1), np.mean(excess > 10)
        median, tenth = np.quantile(carried, [0.5, 0.1])
        print(f"| {label} | {kept:.0%} | {missed:.0%} | {median:.2f} | {tenth:.2f} |")


if __name__ == "__main__":
    main()
