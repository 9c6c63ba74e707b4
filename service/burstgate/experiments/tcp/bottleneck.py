"""The bottleneck: the packet queue of replays, with RED before it, or with open-loop traffic served first."""

import math

import numpy as np

from burstgate.experiments.tcp.state import Bottleneck, Record
from burstgate.numeric.compiled import compilable
from burstgate.queueing.packet_queue import DROPPED, offer, unsent_bytes
from burstgate.schemas.tcp import PACKET_BYTES

LEAST_DELAY = 2.0**-24
CLASSES_PER_OCTAVE = 18
DELAY_CLASSES = 40 * CLASSES_PER_OCTAVE


@compilable
def send_tcp(neck: Bottleneck, group: int, now: float, rng: np.random.Generator) -> float:
    """When a TCP packet that arrives now will have left, or ``DROPPED``."""
    link, left = neck.links[0], DROPPED
    waiting = waiting_bytes(neck, now)
    if not ((link.random_loss and rng.random() < link.random_loss) or _red_drops(link, waiting, now, rng)):
        if not link.priority:
            left = _enqueue(link, now, PACKET_BYTES)
        elif link.busy_until <= now or waiting + PACKET_BYTES <= link.buffer_bytes:
            # Open-loop packets are known in advance, so all that will overtake this one can be sent now.
            while _open_loop_is_due(neck, max(link.busy_until, now)):
                _send_open_loop(neck, rng)
            start = max(link.busy_until, now)
            neck.start_times[(link.first_waiting + link.waiting) % len(neck.start_times)] = start
            link.waiting += 1
            left = link.busy_until = start + PACKET_BYTES / link.bytes_per_second
    _count(neck, group, now, PACKET_BYTES, left)
    return left


@compilable
def send_open_loop(neck: Bottleneck, until: float, rng: np.random.Generator) -> None:
    """Offer the open-loop packets that arrive up to this time."""
    while _open_loop_is_due(neck, until):
        _send_open_loop(neck, rng)


@compilable
def waiting_bytes(neck: Bottleneck, now: float) -> float:
    """The queue that a TCP packet would join, without the packet on the wire."""
    link = neck.links[0]
    if not link.priority:
        return max(unsent_bytes(link.busy_until, now, link.bytes_per_second) - PACKET_BYTES / 2, 0.0)
    while link.waiting and neck.start_times[link.first_waiting % len(neck.start_times)] <= now:
        link.first_waiting += 1
        link.waiting -= 1
    return float(link.waiting * PACKET_BYTES)


@compilable
def _open_loop_is_due(neck: Bottleneck, until: float) -> bool:
    at = neck.links[0].next_open_loop
    return bool(at < len(neck.open_loop_times) and neck.open_loop_times[at] <= until)


@compilable
def _send_open_loop(neck: Bottleneck, rng: np.random.Generator) -> None:
    link = neck.links[0]
    now, size = neck.open_loop_times[link.next_open_loop], neck.open_loop_sizes[link.next_open_loop]
    link.next_open_loop += 1
    early = not link.priority and _red_drops(link, waiting_bytes(neck, now), now, rng)
    _count(neck, len(neck.tallies) - 1, now, size, DROPPED if early else _enqueue(link, now, size))


@compilable
def _enqueue(link: Record, now: float, size: float) -> float:
    left = offer(link.busy_until, now, size, link.bytes_per_second, link.buffer_bytes + PACKET_BYTES)
    link.busy_until = max(link.busy_until, left)
    return left


@compilable
def _red_drops(link: Record, waiting: float, now: float, rng: np.random.Generator) -> bool:
    """Floyd and Jacobson's gateway. Counting the packets since the last drop spaces the drops evenly."""
    if not link.red_probability:
        return False
    # While the link is idle, the average decays as if packets had found an empty queue.
    idle = now - max(link.busy_until, link.red_updated_at)
    if idle > 0:
        link.red_average *= (1 - link.red_weight) ** (idle * link.bytes_per_second / PACKET_BYTES)
    link.red_average += link.red_weight * (waiting - link.red_average)
    link.red_updated_at = now
    # The average lags behind the queue. As in the authors' simulator, a queue that has drained drops nothing.
    if link.red_average < link.red_min or waiting <= PACKET_BYTES:
        link.red_count = 0
        return False
    chance = link.red_probability * (link.red_average - link.red_min) / (link.red_max - link.red_min)
    drops = link.red_average >= link.red_max or rng.random() * (1 - link.red_count * chance) < chance
    link.red_count = 0 if drops else link.red_count + 1
    return bool(drops)


@compilable
def _count(neck: Bottleneck, group: int, now: float, size: float, left: float) -> None:
    link, tally = neck.links[0], neck.tallies[group]
    at = min(int(now / link.bin_seconds), len(neck.arrivals) - 1)
    neck.arrivals[at, 0] += size
    neck.arrivals[at, 1] += 1
    if now < link.warm_up:
        return
    tally.packets += 1
    tally.offered_bytes += size
    if left == DROPPED:
        tally.dropped_bytes += size
        return
    delay = max(left - now, LEAST_DELAY)
    tally.delay_seconds += delay
    tally.longest_delay = max(tally.longest_delay, delay)
    neck.delay_classes[
        group, min(int(math.log2(delay / LEAST_DELAY) * CLASSES_PER_OCTAVE), DELAY_CLASSES - 1)
    ] += 1
