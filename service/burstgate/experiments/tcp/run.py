"""A simulation of TCP, from its options to its result."""

import math

import numpy as np
from numpy.typing import NDArray

from burstgate.errors import LimitExceededError
from burstgate.experiments.tcp import report
from burstgate.experiments.tcp.bottleneck import DELAY_CLASSES
from burstgate.experiments.tcp.events import TIMER, advance
from burstgate.experiments.tcp.state import CONNECTION, LINK, NEVER, TALLY, Bottleneck
from burstgate.experiments.vocabulary import Progress, unheard
from burstgate.numeric.compiled import compiled
from burstgate.queueing.packet_queue import Packets
from burstgate.schemas.tcp import PACKET_BYTES, PAYLOAD_BYTES, Senders, TcpOptions, TcpSimulation
from burstgate.traffic import Trace

_MOST_PACKETS = 2**28
_MOST_PACKETS_IN_FLIGHT = 2**20
_MOST_WINDOW_PACKETS = 2**26
_MOST_BINS = 2**22
_MOST_SECONDS = 86400
_USUAL_BIN_SECONDS = 0.01
_PACKETS_PER_STEP = 2**20
_SAMPLES = 2000
_WATCHED_SENDERS = 16
_TOTALS = ["received", "timeouts", "transfers", "transfer_seconds"]


def check_tcp(options: TcpOptions) -> None:
    """Refuse, quickly, a simulation that is too large."""
    per_second = options.capacity / 8 / PACKET_BYTES
    windows = sum(group.count * _window_packets(group) for group in options.senders)
    path = per_second * max(group.rtt for group in options.senders) + _buffer_bytes(options) / PACKET_BYTES
    for amount, most, what, remedy in (
        (options.duration, _MOST_SECONDS, "seconds", "duration"),
        (per_second * options.duration, _MOST_PACKETS, "packets", "duration or capacity"),
        (path, _MOST_PACKETS_IN_FLIGHT, "packets on their way", "buffer, rtt or capacity"),
        (windows, _MOST_WINDOW_PACKETS, "packets in all windows", "receive_window"),
        (options.duration / _bin_seconds(options), _MOST_BINS, "bins", "duration, or widen the bin"),
    ):
        if amount > most:
            raise LimitExceededError(
                f"This would simulate {amount:.3g} {what}, and the limit is {most:.3g}: lower the {remedy}.",
                limit=most,
            )


def simulate_tcp(
    options: TcpOptions, open_loop: Packets | None = None, seed: int = 0, progress: Progress = unheard
) -> tuple[TcpSimulation, Trace]:
    """The result, and all the traffic that arrived at the bottleneck, dropped or not.

    >>> options = TcpOptions(capacity="4Mbps", buffer="20kB", senders=[Senders(count=4, rtt="40ms")])
    >>> round(simulate_tcp(options)[0].goodput_bps / 1e6, 1)
    3.8
    """
    check_tcp(options)
    rng = np.random.default_rng([seed, 1])
    connections, neck = _connections(options, rng), _bottleneck(options, open_loop)
    marks = np.zeros(connections["receive_window"].sum(), np.uint8)
    ranks = np.concatenate([np.arange(group.count) for group in options.senders])
    watched = np.sort(np.argsort(ranks, kind="stable")[:_WATCHED_SENDERS])
    samples = np.zeros((_SAMPLES, 1 + len(watched)))
    pending = np.array([(at, sender, TIMER, 0) for sender, at in enumerate(connections["start_at"])])
    steps = math.ceil(options.capacity / 8 / PACKET_BYTES * options.duration / _PACKETS_PER_STEP)
    for until in sorted({options.warm_up or 0.0, *np.linspace(0, options.duration, steps + 1).tolist()}):
        pending = compiled(advance, checked=False)(
            pending, until, connections, marks, neck, watched, samples, rng
        )
        if until == options.warm_up:
            connections[_TOTALS] = 0
        progress(until / options.duration)
    arrivals = Trace(neck.arrivals[:, 0], _bin_seconds(options), neck.arrivals[:, 1])
    series = report.series(samples, connections["group"][watched], options.duration)
    return report.result(
        options, seed, connections, neck, series, has_open_loop=open_loop is not None
    ), arrivals


def _connections(options: TcpOptions, rng: np.random.Generator) -> NDArray[np.void]:
    """Endless senders start within one round trip, and the others within one mean pause."""
    groups = np.zeros(len(options.senders), CONNECTION)
    for at, (row, group) in enumerate(zip(groups, options.senders, strict=True)):
        row["group"], row["rtt"], row["cubic"] = at, group.rtt, group.algorithm == "cubic"
        row["receive_window"], row["packets_per_ack"] = _window_packets(group), 1 + group.delayed_acks
        row["shape"], row["start_at"] = 1, group.rtt
        if files := group.transfers:
            row["least_file_packets"] = max(files.size, 1) / PAYLOAD_BYTES * (1 - 1 / files.shape)
            row["shape"], row["pause"], row["start_at"] = files.shape, files.pause, files.pause
    connections = np.repeat(groups, [group.count for group in options.senders])
    connections["first_mark"] = np.cumsum(connections["receive_window"]) - connections["receive_window"]
    connections["start_at"] *= rng.random(len(connections))
    connections["wake_at"] = connections["start_at"]
    connections[["resend_at", "ack_at"]] = NEVER
    connections[["sacked_1", "sacked_2", "sacked_3"]] = -1
    return connections


def _bottleneck(options: TcpOptions, open_loop: Packets | None) -> Bottleneck:
    link, groups = np.zeros(1, LINK), len(options.senders) + 1
    settings = {
        "bytes_per_second": options.capacity / 8,
        "buffer_bytes": _buffer_bytes(options),
        "priority": options.priority,
        "random_loss": options.random_loss or 0,
        "warm_up": options.warm_up or 0,
        "bin_seconds": _bin_seconds(options),
        "sample_seconds": options.duration / _SAMPLES,
    } | {f"red_{name}": value for name, value in options.red or ()}
    for name, value in settings.items():
        link[name] = value
    beside = (open_loop or Packets(np.zeros(0), np.zeros(0), 0)).part(0, options.duration)
    return Bottleneck(
        links=link,
        open_loop_times=beside.times,
        open_loop_sizes=beside.sizes,
        start_times=np.zeros(int(_buffer_bytes(options) / PACKET_BYTES) + 2),
        tallies=np.zeros(groups, TALLY),
        delay_classes=np.zeros((groups, DELAY_CLASSES)),
        arrivals=np.zeros((math.ceil(options.duration / _bin_seconds(options) * (1 - 1e-12)), 2)),
    )


def _window_packets(group: Senders) -> int:
    return int(group.receive_window / PAYLOAD_BYTES)


def _buffer_bytes(options: TcpOptions) -> float:
    return options.buffer.size(options.capacity)


def _bin_seconds(options: TcpOptions) -> float:
    return options.bin or _USUAL_BIN_SECONDS * math.ceil(options.duration / _USUAL_BIN_SECONDS / _MOST_BINS)
