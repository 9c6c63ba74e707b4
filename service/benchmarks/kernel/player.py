"""Sends packets on time from a process of real-time priority, and notes when the kernel delivers each."""

import gc
import multiprocessing
import os
import socket
import struct
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from benchmarks.harness import Row
from benchmarks.kernel.network import Network, Queue
from burstgate.numeric.arrays import Floats, Ints
from burstgate.queueing import packet_queue
from burstgate.queueing.packet_queue import Packets

_PORT = 5004
_HEADER_BYTES = 42
_NUMBER, _TIMESPEC = struct.Struct("I"), struct.Struct("ll")
_SO_SNDBUFFORCE, _SO_RCVBUFFORCE, _SO_TIMESTAMPNS = 32, 33, 35
_SOCKET_BYTES = 2**28
_MOST_LATE_SECONDS = 0.002
_DRAIN_SECONDS = 0.5


@dataclass(frozen=True)
class Outcome:
    """The packets that a queue was offered, as they were scheduled, and their delays: NaN if lost."""

    queue: Queue
    offered: Packets
    delays: Floats
    lateness: Floats
    """How long after its time each was sent."""
    stalled_seconds: float
    """For how long in all the sender stood still."""

    @property
    def loss(self) -> float:
        """The share of bytes that were lost."""
        return float(self.offered.sizes[np.isnan(self.delays)].sum() / self.offered.sizes.sum())

    @property
    def ideal_loss(self) -> float:
        """The loss if the sender and the kernel's timers had been exactly on time."""
        return packet_queue.loss(self.offered, self.queue.capacity_bps, self.queue.buffer_bytes)


def schedule_rows(work: str, outcomes: Sequence[Outcome]) -> Iterator[Row]:
    """Whether the sender kept its schedule. If one of these is missed, the run's losses mean little."""
    stalled = max(each.stalled_seconds / each.offered.seconds for each in outcomes)
    yield Row(f"{work}: the sender's stalls", stalled * 100, "the time played", 100, "%", at_most=0.01)
    pairs = [(float(np.quantile(each.lateness, 0.99)), each.queue.buffer_seconds) for each in outcomes]
    late, buffer = max(pairs, key=lambda pair: pair[0] / pair[1])
    yield Row(f"{work}: the sender's lateness, worst p99", late * 1e3, "its buffer", buffer * 1e3, "ms", 0.5)


class Player:
    """Plays flows into their queues. A flow sends only while its entry in ``allowed`` is true.

    Sizes are as a capture of Ethernet counts them.
    """

    def __init__(self, network: Network, flows: Sequence[tuple[Queue, Packets]]) -> None:
        self._network, self._queues = network, [queue for queue, _ in flows]
        times = np.concatenate([packets.times for _, packets in flows])
        order = np.argsort(times, kind="stable")
        self._due = times[order]
        self._sizes = np.concatenate([packets.sizes for _, packets in flows])[order].astype(np.int64)
        self._flows = np.repeat(np.arange(len(flows)), [len(packets.times) for _, packets in flows])[order]
        self._arrived = np.full(len(order), np.nan)
        self.allowed: Any = multiprocessing.RawArray("b", [1] * len(flows))

    @contextmanager
    def playing(self) -> Iterator[None]:
        """Time 0 is when the block begins. Leaving it waits for the last packet."""
        with self._network.far_side():
            sink = socket.socket(type=socket.SOCK_DGRAM)
        sink.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, _SOCKET_BYTES)
        sink.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        sink.bind(("", _PORT))
        ours, theirs = multiprocessing.Pipe()
        addresses = [(queue.address, _PORT) for queue in self._queues]
        sender = multiprocessing.get_context("spawn").Process(
            target=_send, args=(theirs, self._due, self._sizes, self._flows, addresses, self.allowed)
        )
        over = threading.Event()
        receiver = threading.Thread(target=self._receive, args=(sink, over))
        with sink, ours:
            sender.start()
            theirs.close()
            receiver.start()
            try:
                ours.recv()
                yield
                self._sent, self._lateness = ours.recv()
                time.sleep(_DRAIN_SECONDS)
            finally:
                sender.kill()
                sender.join()
                over.set()
                receiver.join()

    def outcome(self, queue: Queue) -> Outcome:
        """What became of the packets. Every loss must be one that the kernel's queue owns up to."""
        chosen = np.array([each == queue for each in self._queues])[self._flows] & ~np.isnan(self._sent)
        delays = self._arrived[chosen] - self._sent[chosen]
        if (lost := int(np.isnan(delays).sum())) != (dropped := queue.dropped_packets()):
            raise RuntimeError(f"{lost} packets did not arrive, but the queue dropped {dropped}.")
        offered = Packets(self._due[chosen], self._sizes[chosen].astype(float), float(self._due[-1]))
        stalled = float(self._lateness[self._lateness > _MOST_LATE_SECONDS].sum())
        return Outcome(queue, offered, delays, self._lateness[chosen], stalled)

    def _receive(self, sink: socket.socket, over: threading.Event) -> None:
        """The kernel stamps each packet, so they can be fetched at leisure."""
        last_round = False
        while not last_round:
            last_round = over.wait(0.1)
            with suppress(BlockingIOError):
                while True:
                    number, notes, _, _ = sink.recvmsg(_NUMBER.size, 64, socket.MSG_DONTWAIT)
                    seconds, nanoseconds = _TIMESPEC.unpack(notes[0][2])
                    self._arrived[_NUMBER.unpack(number)[0]] = seconds + nanoseconds / 1e9


def _send(
    parent: Connection, due: Floats, sizes: Ints, flows: Ints, addresses: list[tuple[str, int]], allowed: Any
) -> None:
    out = socket.socket(type=socket.SOCK_DGRAM)
    out.setsockopt(socket.SOL_SOCKET, _SO_SNDBUFFORCE, _SOCKET_BYTES)
    payload = memoryview(bytearray(2048))
    sent, lateness = np.full(len(due), np.nan), np.zeros(len(due))
    lengths = np.maximum(sizes - _HEADER_BYTES, _NUMBER.size)
    gc.disable()
    with suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
    parent.send("ready")
    origin = time.time()
    for number, (at, length, flow) in enumerate(zip(due.data, lengths.data, flows.data, strict=True)):
        # A flow may be allowed up to a tenth of a second before its packet is due.
        if (wait := origin + at - time.time()) > 0.1:
            time.sleep(wait - 0.1)
        if not allowed[flow]:
            continue
        if (wait := origin + at - time.time()) > 0:
            time.sleep(wait)
        _NUMBER.pack_into(payload, 0, number)
        sent[number] = now = time.time()
        out.sendto(payload[:length], addresses[flow])
        lateness[number] = late = now - origin - at
        # After a stall the rest is put off. Catching up would make a burst that the traffic does not have.
        if late > _MOST_LATE_SECONDS:
            origin += late
    os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
    parent.send((sent, lateness))
