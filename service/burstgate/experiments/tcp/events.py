"""The loop over events: packets that reach a receiver, and timers."""

import heapq

import numpy as np
from numpy.typing import NDArray

from burstgate.experiments.tcp.bottleneck import send_open_loop, send_tcp, waiting_bytes
from burstgate.experiments.tcp.connection import NOTHING, next_to_send, receive, run_timers
from burstgate.experiments.tcp.state import NEVER, Bottleneck, Marks, Record
from burstgate.numeric.arrays import Floats
from burstgate.numeric.compiled import compilable
from burstgate.queueing.packet_queue import DROPPED
from burstgate.schemas.tcp import PACKET_BYTES

TIMER = -1.0


def advance(
    pending: Floats,
    until: float,
    connections: NDArray[np.void],
    all_marks: Marks,
    neck: Bottleneck,
    watched: NDArray[np.int64],
    samples: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Simulate up to a time, and give the events that are then pending.

    An event is a row of its time, its sender, the packet's number or ``TIMER``, and when that was sent.
    A row of ``samples`` gets the queue, and the windows of the ``watched`` senders.
    """
    link = neck.links[0]
    events = [(row[0], row[1], row[2], row[3]) for row in pending]
    heapq.heapify(events)
    while True:
        now = min(events[0][0], until)
        while link.next_sample < len(samples) and link.next_sample * link.sample_seconds < now:
            _sample(samples[link.next_sample], neck, connections, watched, rng)
        send_open_loop(neck, now, rng)
        if now == until:
            return np.array(events)
        _, sender, packet, sent_at = heapq.heappop(events)
        tcp = connections[int(sender)]
        marks = all_marks[tcp.first_mark : tcp.first_mark + tcp.receive_window]
        if packet != TIMER:
            receive(tcp, marks, int(packet), sent_at, now)
        elif tcp.wake_at == now:
            tcp.wake_at = NEVER
        run_timers(tcp, marks, now, rng)
        while True:  # numba cannot type an assignment in the condition
            number = next_to_send(tcp, marks, now)
            if number == NOTHING:
                break
            left = send_tcp(neck, tcp.group, now, rng)
            if left != DROPPED:
                arrival = left + _round_trip(tcp, left, PACKET_BYTES / link.bytes_per_second, rng)
                heapq.heappush(events, (arrival, sender, float(number), now))
        # Timers are mostly put off, so only one that comes earlier gets an event of its own.
        due = min(tcp.resend_at, tcp.ack_at, tcp.start_at)
        if due < tcp.wake_at:
            tcp.wake_at = due
            heapq.heappush(events, (due, sender, TIMER, now))


@compilable
def _round_trip(tcp: Record, left: float, packet_seconds: float, rng: np.random.Generator) -> float:
    """With a little jitter, without which senders lock to the phase of a full queue and some never lose.

    Packets that leave back to back share their jitter, so that their acknowledgements keep the link's pace.
    """
    if left - tcp.last_left > 1.5 * packet_seconds:
        tcp.jitter = (rng.random() - 0.5) * min(packet_seconds, tcp.rtt)
    tcp.last_left = left
    return float(tcp.rtt + tcp.jitter)


@compilable
def _sample(
    row: Floats,
    neck: Bottleneck,
    connections: NDArray[np.void],
    watched: NDArray[np.int64],
    rng: np.random.Generator,
) -> None:
    link = neck.links[0]
    now = link.next_sample * link.sample_seconds
    send_open_loop(neck, now, rng)
    row[0] = waiting_bytes(neck, now)
    for column in range(len(watched)):
        row[column + 1] = connections[watched[column]]["window"]
    link.next_sample += 1
