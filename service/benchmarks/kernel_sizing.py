"""Links that ``safe`` sized for a loss target, with the fitted traffic played through ``tc tbf``.

The need is the least capacity at which an ideal queue of whole packets keeps the target. As a control, each
traffic also goes through a link with less than that, which must miss the target.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from benchmarks.harness import Row
from benchmarks.kernel import traffic
from benchmarks.kernel.network import private_network
from benchmarks.kernel.player import Outcome, Player, schedule_rows
from benchmarks.traces import public_traces
from burstgate.client import Client
from burstgate.demo.service import throwaway_service
from burstgate.queueing.packet_queue import Packets, needed_bps
from burstgate.units import Buffer, Target

_BUFFERS_MS = (5, 20, 100)
_CALL_PACKET_BYTES, _CALL_SECONDS = 214, 0.02
_PACKETS_A_DRAW = 20
_CONTROL_SHARE = 0.8
_APART_SECONDS = 0.1137


@dataclass(frozen=True)
class Load:
    """Stored models with their counts, and the packets that they stand for."""

    name: str
    flows: dict[str, int]
    packets: Packets
    buffers_ms: Sequence[int] = _BUFFERS_MS
    targets: Sequence[float] = (1e-3,)


@dataclass(frozen=True)
class Case:
    load: Load
    buffer_ms: int
    target: float
    capacity_bps: float
    needed_bps: float
    is_control: bool = False

    def row(self, outcome: Outcome) -> Row:
        work = (
            f"tc tbf, {self.load.name}, {self.buffer_ms} ms, {'a control' if self.is_control else 'safe'} "
            f"at {self.capacity_bps / self.needed_bps:.2f} times the need: loss"
        )
        bounds = (None, 1) if self.is_control else (1, None)
        return Row(work, outcome.loss * 100, "the target", self.target * 100, "%", *bounds)


def packet_list(client: Client, name: str, packets: Packets, seconds: float) -> Load:
    """The busiest stretch of a capture, fitted with no options."""
    begins = np.arange(0, packets.seconds - seconds, 1.0)
    played = max((packets.part(at, seconds) for at in begins), key=lambda each: each.sizes.sum())
    client.fit(name, traffic.as_file(played))
    return Load(f"{name} packets", {name: 1}, played, targets=(1e-2, 1e-3))


def videos(client: Client, count: int, seconds: float) -> Load:
    """Stretches of films and live streams, each fitted with ``frames=true``, at random phases."""
    rng, traces = np.random.default_rng(count), public_traces()
    length, parts = round(seconds / traffic.FRAME_SECONDS), {}
    for number in range(count):
        whole = traces[traffic.VIDEOS[number % len(traffic.VIDEOS)]].bytes
        frames = whole[rng.integers(len(whole) - length) :][:length]
        client.fit(name := f"video-{count}-{number}", frames, bin=traffic.FRAME_SECONDS, frames=True)
        parts[name] = traffic.later(traffic.framed(frames), rng.uniform(0, traffic.FRAME_SECONDS))
    return Load(f"{count} framed videos", dict.fromkeys(parts, 1), Packets.merged(list(parts.values())))


def trunk(client: Client, calls: int, seconds: float) -> Load:
    """Loss depends on the calls' phases, so they are drawn anew after every few packets and a pause."""
    client.put_model("g711", profile="g711")
    draws = np.arange(0, seconds, (_PACKETS_A_DRAW + 1) * _CALL_SECONDS)
    phases = draws[:, None] + np.random.default_rng(calls).uniform(0, _CALL_SECONDS, (len(draws), calls))
    times = np.sort(np.add.outer(phases, np.arange(_PACKETS_A_DRAW) * _CALL_SECONDS), axis=None)
    packets = Packets(times, np.full(len(times), float(_CALL_PACKET_BYTES)), seconds)
    return Load(f"{calls} G.711 calls", {"g711": calls}, packets, buffers_ms=(2, 5, 20))


def _cases(client: Client, load: Load) -> Iterator[Case]:
    for ms, target in product(load.buffers_ms, load.targets):
        sized = client.size(load.flows, buffer=f"{ms}ms", target=target, measure="loss", method="safe")
        needed = needed_bps(load.packets, Buffer(seconds=ms / 1e3), Target(target, "loss"))
        yield Case(load, ms, target, sized.capacity_bps, needed)
    yield Case(load, ms, target, _CONTROL_SHARE * needed, needed, is_control=True)


def play(client: Client, loads: Sequence[Load]) -> list[tuple[Case, Outcome]]:
    """Every case at once, each on a queue of its own, and a little apart so that their bursts do not meet."""
    cases = [case for load in loads for case in _cases(client, load)]
    with private_network() as network:
        flows = []
        for number, case in enumerate(cases):
            packets, buffer_bytes = case.load.packets, case.capacity_bps / 8 * case.buffer_ms / 1e3
            queue = network.add_queue(case.capacity_bps, buffer_bytes, int(packets.sizes.max()))
            flows.append((queue, traffic.later(packets, number * _APART_SECONDS)))
        player = Player(network, flows)
        with player.playing():
            pass
        return [(case, player.outcome(queue)) for case, (queue, _) in zip(cases, flows, strict=True)]


def rows() -> Iterator[Row]:
    if reason := traffic.why_not():
        print(f"kernel_sizing is skipped: {reason}.", file=sys.stderr)
        return
    seconds, outcomes = 45, []
    with throwaway_service(0) as client:
        captures = {"Bellcore": traffic.bellcore(), "Wi-Fi": traffic.wifi()}
        for loads in (
            [packet_list(client, name, packets, seconds) for name, packets in captures.items()],
            [videos(client, 3, seconds), trunk(client, 24, seconds)],
            [videos(client, 12, seconds)],
        ):
            for case, outcome in play(client, loads):
                outcomes.append(outcome)
                yield case.row(outcome)
    yield from schedule_rows("tc tbf, sized links", outcomes)
