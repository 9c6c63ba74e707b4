"""The main job on a real queue: flows ask to get in, ``burstgate watch`` feeds the link, the kernel judges.

Two equal links, one plain and one live, get the same requests at the same time. Flows declare a model of a
trace's first half, and send stretches of its second half. Traffic that never asks comes and goes.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from benchmarks.harness import Row
from benchmarks.kernel import traffic
from benchmarks.kernel.network import private_network
from benchmarks.kernel.player import Outcome, Player, schedule_rows
from benchmarks.traces import public_traces
from benchmarks.watch import watching
from burstgate.client import Client, RefusedError
from burstgate.demo.service import throwaway_service
from burstgate.queueing.packet_queue import Packets, loss

# The buffer holds the largest key frame, of 212 kB. Otherwise a single flow would miss the target.
CAPACITY_BPS, BUFFER_SECONDS, TARGET = 40e6, 0.06, 1e-3
_BUFFER_BYTES = CAPACITY_BPS / 8 * BUFFER_SECONDS
_REQUESTS_A_SECOND, _MEAN_STAY_SECONDS = 4.0, 8.0
_RINGING_SECONDS = 1.0
_UNINVITED_FLOWS = 12
_LINKS = {"plain": None, "live": {"bin": "10ms"}}


@dataclass(frozen=True)
class Request:
    """A flow asks at ``asks``, sends from a moment later, and is released at ``ends``."""

    model: str
    asks: float
    ends: float
    packets: Packets


@dataclass(frozen=True)
class Run:
    """What the kernel did on the ``plain`` link and on the ``live`` one."""

    outcomes: dict[str, Outcome]
    answer_seconds: list[float]
    """How long after its time each admission or release was done."""
    unavoidable_loss: float
    """What the traffic that never asks would lose alone, in an ideal queue."""

    def schedule_rows(self) -> Iterator[Row]:
        yield from schedule_rows("tc tbf, both links", list(self.outcomes.values()))
        late = float(np.quantile(self.answer_seconds, 0.99))
        work = "tc tbf, both links: the decisions' lateness, p99"
        yield Row(work, late, "a flow's wait before it sends", _RINGING_SECONDS, "s", at_most=1)


def play(seconds: float, waves: int, seed: int = 0) -> Run:
    rng = np.random.default_rng(seed)
    with private_network() as network, throwaway_service(0) as client:
        sources = _declare(client)
        requests, uninvited = _requests(sources, seconds, rng), _uninvited(sources, seconds, waves, rng)
        queues = {link: network.add_queue(CAPACITY_BPS, _BUFFER_BYTES) for link in _LINKS}
        for link, live in _LINKS.items():
            client.put_link(
                link,
                capacity=CAPACITY_BPS,
                buffer=f"{BUFFER_SECONDS}s",
                target=TARGET,
                measure="loss",
                live=live,
            )
            for model in sources:
                client.headroom(link, model)  # The first use of a model is slow.
        flows = [(queue, request.packets) for request in requests for queue in queues.values()]
        player = Player(network, flows + [(queue, uninvited) for queue in queues.values()])
        player.allowed[: len(flows)] = [0] * len(flows)
        with watching(client, "live", queues["live"].interface), player.playing():
            answer_seconds = list(_control(client, requests, player))
        outcomes = {link: player.outcome(queue) for link, queue in queues.items()}
    return Run(outcomes, answer_seconds, loss(uninvited, CAPACITY_BPS, _BUFFER_BYTES))


def _declare(client: Client) -> dict[str, Packets]:
    """Store a model of each trace's first half, and give its second half."""
    ethernet, traces = traffic.bellcore(), public_traces()
    half = ethernet.seconds / 2
    client.fit("bellcore", traffic.as_file(ethernet.part(0, half)))
    sources = {"bellcore": ethernet.part(half, half)}
    for name in traffic.VIDEOS[:3]:
        first, second = np.array_split(traces[name].bytes, 2)
        client.fit(name, first, bin=traffic.FRAME_SECONDS, frames=True)
        sources[name] = traffic.framed(second)
    return sources


def _piece(source: Packets, start: float, seconds: float, rng: np.random.Generator) -> Packets:
    return traffic.later(source.part(rng.uniform(0, source.seconds - seconds), seconds), start)


def _requests(sources: dict[str, Packets], seconds: float, rng: np.random.Generator) -> list[Request]:
    requests = []
    for asks in np.sort(rng.uniform(0, seconds - 2, round(seconds * _REQUESTS_A_SECOND))):
        model, start = str(rng.choice(list(sources))), asks + _RINGING_SECONDS
        stay = min(rng.exponential(_MEAN_STAY_SECONDS), seconds - start)
        requests.append(Request(model, asks, start + stay, _piece(sources[model], start, stay, rng)))
    return requests


def _uninvited(sources: dict[str, Packets], seconds: float, waves: int, rng: np.random.Generator) -> Packets:
    """In each wave, flows join one by one, stay for a while together, and leave one by one."""
    period = seconds / waves
    return Packets.merged(
        [
            _piece(source, (wave + share) * period, (1.1 - 2 * share) * period, rng)
            for wave in range(waves)
            for number, share in enumerate(np.linspace(0.15, 0.45, _UNINVITED_FLOWS))
            for source in [sources["live_game" if number % 2 else "bellcore"]]
        ]
    )


def _control(client: Client, requests: list[Request], player: Player) -> Iterator[float]:
    """Admit and release on time, and give the lateness of each step."""
    began = time.monotonic()
    events = [(at, number) for number, each in enumerate(requests) for at in (each.asks, each.ends)]
    for at, number in sorted(events):
        time.sleep(max(0.0, began + at - time.monotonic()))
        for flow, link in enumerate(_LINKS, number * len(_LINKS)):
            if at == requests[number].asks:
                with suppress(RefusedError):
                    client.admit(link, f"flow-{flow}", requests[number].model)
                    player.allowed[flow] = 1
            elif player.allowed[flow]:
                player.allowed[flow] = 0
                client.release(link, f"flow-{flow}")
        yield time.monotonic() - began - at


def rows() -> Iterator[Row]:
    if reason := traffic.why_not():
        print(f"kernel_live is skipped: {reason}.", file=sys.stderr)
        return
    seconds = 150
    run = play(seconds, waves=2)
    for link, outcome in run.outcomes.items():
        work, bound = f"tc tbf, {link} link", 1 if link == "live" else None
        carried = outcome.offered.sizes[~np.isnan(outcome.delays)].sum() * 8 / seconds
        delay = float(np.nanquantile(outcome.delays, 0.99))
        yield Row(f"{work}: loss", outcome.loss * 100, "the target", TARGET * 100, "%", at_most=bound)
        yield Row(f"{work}: delay, p99", delay * 1e3, "the buffer", BUFFER_SECONDS * 1e3, "ms")
        yield Row(f"{work}: carried", carried / 1e6, "the capacity", CAPACITY_BPS / 1e6, "Mbit/s")
    work = "an ideal queue, with only the traffic that never asks: loss"
    yield Row(work, run.unavoidable_loss * 100, "the target", TARGET * 100, "%", at_most=1)
    yield from run.schedule_rows()
