"""The traffic that a simulation plays: one trace, or independent runs of a mix of models."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burstgate import queueing
from burstgate.errors import InvalidRequestError, LimitExceededError
from burstgate.experiments import packets
from burstgate.experiments.packets import Flows
from burstgate.experiments.vocabulary import Progress
from burstgate.models import Model
from burstgate.numeric.arrays import Floats
from burstgate.queueing.packet_queue import Packets
from burstgate.schemas.simulation import LEAST_RUN_BINS, MOST_RUN_BINS, MOST_RUNS, SimulationOptions
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

Source = Trace | Model | Flows

MOST_DRAWN_BINS = 2**29
MOST_DRAWS = 2**16
_USUAL_RUNS = 32
_USUAL_BINS = 2**17
_USUAL_DRAWN_BINS = 2**27
_USUAL_PACKETS = 2**23
_MOST_PACKETS = 2**27
_WARM_UP_SHARE = 0.25
_GAUSSIAN_KINDS = frozenset({"fgn", "wig", "constant"})
"""The sum of n such flows is one of them, with n times the mean and √n times the deviations."""


@dataclass(frozen=True)
class Runs:
    """Independent runs of a mix. Its bin is the finest of its flows', and a wider bin is spread evenly."""

    flows: Flows
    bin_seconds: float
    count: int
    bins: int
    as_packets: bool = False
    overhead: float = 0.0

    @classmethod
    def plan(cls, source: Model | Flows, options: SimulationOptions) -> "Runs":
        """The runs that the options ask for, if they are within the limits."""
        flows = [(source, 1)] if isinstance(source, Model) else list(source)
        if not flows or min(count for _, count in flows) < 1:
            raise InvalidRequestError(
                "A simulation needs at least one model, and a count of 1 or more of each."
            )
        if options.frames:
            raise InvalidRequestError("frames applies to a trace, and a model knows its own: omit it.")
        as_packets = options.wants_packets(any(model.at_once for model, _ in flows))
        varying = [model for model, _ in flows if model.kind != "constant"] or [flows[0][0]]
        bin_seconds = min(model.bin_seconds for model in varying)
        count = options.runs or (_usual_packet_runs(flows, options) if as_packets else _USUAL_RUNS)
        draws = count * sum((packets.draws if as_packets else _draws)(*flow) for flow in flows)
        if draws > MOST_DRAWS:
            raise LimitExceededError(
                f"Flows times runs is {draws}, and may be at most {MOST_DRAWS}: use fewer of either.",
                limit=MOST_DRAWS,
            )
        usual = min(_USUAL_BINS, _USUAL_DRAWN_BINS // draws)
        if as_packets:
            per_bin = count * packets.count_per_second(flows) * bin_seconds
            usual = max(int(min(usual, _USUAL_PACKETS / per_bin)), LEAST_RUN_BINS)
        bins = round(options.duration / bin_seconds) if options.duration else options.length or usual
        most = min(MOST_RUN_BINS, MOST_DRAWN_BINS // draws)
        if not LEAST_RUN_BINS <= bins <= most:
            raise LimitExceededError(
                f"With these flows and runs, a run may have {LEAST_RUN_BINS} to {most} bins of "
                f"{bin_seconds:g} s, not {bins}: change the length or duration, or use fewer runs.",
                limit=most,
            )
        return cls(flows, bin_seconds, count, bins, as_packets, options.overhead)

    @property
    def warm_up(self) -> int:
        return int(self.bins * _WARM_UP_SHARE)

    @property
    def mean_bps(self) -> float:
        added = 8 * self.overhead * packets.count_per_second(self.flows)
        return math.fsum(model.mean_bps * count for model, count in self.flows) + added

    @property
    def seconds(self) -> float:
        """Of one run, warm-up included."""
        return (self.warm_up + self.bins) * self.bin_seconds

    @cached_property
    def load(self) -> queueing.Load:
        """The mix, as the queue formulas know it."""
        return queueing.combine([(model.load, count) for model, count in self.flows], self.overhead)

    def check(self) -> list[BurstgateWarning]:
        """Refuse a run that a model cannot draw, and give the warnings about those that it can."""
        if self.as_packets:
            packets.check_flows(self.flows, self.seconds)
            packets.check_packets(
                self.count * self.seconds * packets.count_per_second(self.flows), _MOST_PACKETS
            )
        found = [model.check_synthesis(self._own_bins(model)) for model, _ in self.flows]
        by_code = {warning.code: warning for warnings in found for warning in warnings}
        by_code.pop("negative_values", None)  # only the sum of the flows counts, and it is checked as played
        return list(by_code.values())

    def play(self, seed: int, progress: Progress) -> Iterator[Floats]:
        """Each run's bytes per bin, warm-up included."""
        seeds, done = np.random.default_rng(seed), 0
        draws = self.count * sum(_draws(*flow) for flow in self.flows)
        for _ in range(self.count):
            series = np.zeros(self.warm_up + self.bins)
            for model, count in self.flows:
                if model.kind == "constant":
                    series += model.mean_bps * count * self.bin_seconds / 8
                    done += 1
                    continue
                total = np.zeros(self._own_bins(model))
                for _ in range(_draws(model, count)):
                    progress(done / draws)
                    total += model.synthesize(len(total), int(seeds.integers(2**63)))
                    done += 1
                if model.kind in _GAUSSIAN_KINDS:
                    total = count * model.bytes_per_bin + math.sqrt(count) * (total - model.bytes_per_bin)
                series += _spread(total, self.bin_seconds / model.bin_seconds, len(series))
            yield series

    def play_packets(self, seed: int, progress: Progress) -> Iterator[Packets]:
        """Each run's packets, warm-up included."""
        rng = np.random.default_rng(seed)
        for done in range(self.count):
            progress(done / self.count)
            yield packets.of_flows(self.flows, self.seconds, rng, self.overhead)

    def _own_bins(self, model: Model) -> int:
        return math.ceil((self.warm_up + self.bins) * min(self.bin_seconds / model.bin_seconds, 1))


def _usual_packet_runs(flows: Flows, options: SimulationOptions) -> int:
    """Periodic flows repeat themselves within a run, so only many runs try many phases."""
    if options.length or options.duration or not all(packets.is_periodic(model) for model, _ in flows):
        return _USUAL_RUNS
    per_run = LEAST_RUN_BINS * packets.count_per_second(flows) * max(model.bin_seconds for model, _ in flows)
    return int(min(max(_USUAL_PACKETS / per_run, _USUAL_RUNS), MOST_RUNS, MOST_DRAWS / len(flows)))


def _draws(model: Model, count: int) -> int:
    return 1 if model.kind in _GAUSSIAN_KINDS else count


def _spread(series: Floats, step: float, bins: int) -> Floats:
    """The same traffic in bins that are ``step`` times as wide."""
    if step == 1:
        return series
    running = np.concatenate([[0], np.cumsum(series)])
    return np.asarray(np.diff(np.interp(np.arange(bins + 1) * step, np.arange(len(running)), running)))
