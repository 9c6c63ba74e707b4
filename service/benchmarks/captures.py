"""Capacities for a loss target on any folder of captures: ``python -m benchmarks.captures FOLDER``.

Every capture with enough packets counts. No constant is chosen here, so that these can stay unseen traffic.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.packet_lists import capture_rows, in_order
from benchmarks.traces import describe
from benchmarks.wire import CASES
from burstgate import models, queueing
from burstgate.errors import BurstgateError
from burstgate.experiments.backtest.rules import rules_of_thumb
from burstgate.experiments.backtest.scorer import Sizer
from burstgate.queueing import packet_queue
from burstgate.queueing.packet_queue import Packets
from burstgate.traffic import Trace
from burstgate.traffic.readers import read_trace

_LEAST_PACKETS = 500
_LEAST_SECONDS, _MOST_SECONDS = 1, 7200
"""A longer file is mostly several recordings joined, and does not get bins of 1 ms."""


def captures(folder: Path) -> Iterator[tuple[str, Trace, Packets]]:
    """Each capture as Burstgate reads it with no options, and its true packets."""
    for path in sorted(folder.iterdir()):
        if len(rows := capture_rows(path)) < _LEAST_PACKETS:
            continue
        if _LEAST_SECONDS <= (packets := in_order(rows)).seconds <= _MOST_SECONDS:
            try:
                yield path.name, read_trace(path).trace, packets
            except BurstgateError as error:
                print(f"{path.name} is refused: {error}")


def sizers(seen: Trace) -> dict[str, Sizer]:
    load = models.fit("measured", seen).model.load

    def by(method: queueing.Method) -> Sizer:
        return lambda buffer, target: queueing.least_capacity(load, buffer, target, method).capacity_bps

    rules = rules_of_thumb(seen, margin=1)
    return dict([("safe", by("safe")), ("msq", by("msq")), *rules.items()])


def judge(seen: Trace, played: Packets) -> Iterator[tuple[str, float, bool]]:
    """For each case and way of sizing: the capacity over the need, and whether the target held."""
    ways = sizers(seen)
    for buffer, target in CASES:
        needed = packet_queue.needed_bps(played, buffer, target)
        for name, sizer in ways.items():
            asked = sizer(buffer, target)
            yield name, asked / needed, target.is_met(packet_queue.loss(played, asked, buffer.size(asked)))


def trials(trace: Trace, packets: Packets) -> Iterator[tuple[str, Trace, Packets]]:
    """The whole capture against itself, and each half against the other."""
    half = len(trace) // 2
    seconds = half * trace.bin_seconds
    yield "fitted", trace, packets
    yield "other half", trace[:half], packets.part(seconds, packets.seconds - seconds + trace.bin_seconds)
    yield "other half", trace[half:], packets.part(0, seconds)


def main() -> None:
    outcomes: dict[tuple[str, str], list[tuple[float, bool]]] = defaultdict(list)
    for file, trace, packets in captures(Path(sys.argv[1])):
        for part, seen, played in trials(trace, packets):
            for name, ratio, kept in judge(seen, played):
                outcomes[part, name].append((ratio, kept))
                if (part, name, kept) == ("fitted", "safe", False):
                    print(f"safe missed on {file}, with {ratio:.2f} of the need", flush=True)
    print("| replay | sized by | cases | kept | ratio | error |")
    for (part, name), found in outcomes.items():
        print(f"| {part} | `{name}` | {len(found)} | {describe(np.array(found))} |")


if __name__ == "__main__":
    main()
