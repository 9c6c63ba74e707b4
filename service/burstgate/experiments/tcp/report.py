"""What the counts of a simulation of TCP come to, and how far to trust them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from burstgate.experiments.tcp.bottleneck import CLASSES_PER_OCTAVE, LEAST_DELAY
from burstgate.experiments.tcp.state import Bottleneck
from burstgate.numeric.arrays import Floats
from burstgate.schemas.tcp import (
    PACKET_BYTES,
    PAYLOAD_BYTES,
    Delivery,
    GroupResult,
    TcpOptions,
    TcpSeries,
    TcpSimulation,
    WindowSeries,
)
from burstgate.warnings import BurstgateWarning

_MOST_TRUSTED_LOSS = 0.05
_LEAST_TRUSTED_BUFFER_PACKETS = 6
_LEAST_ROUND_TRIPS = 100


def result(
    options: TcpOptions,
    seed: int,
    connections: NDArray[np.void],
    neck: Bottleneck,
    sampled: TcpSeries,
    *,
    has_open_loop: bool,
) -> TcpSimulation:
    """The figures of the time after the warm-up."""
    seconds = options.duration - (options.warm_up or 0)
    goodputs = connections["received"] * PAYLOAD_BYTES * 8 / seconds
    carried = (neck.tallies["offered_bytes"] - neck.tallies["dropped_bytes"]) * 8 / seconds
    groups = []
    for at, group in enumerate(options.senders):
        own = connections["group"] == at
        transfers = int(connections["transfers"][own].sum())
        groups.append(
            GroupResult(
                count=group.count,
                rtt_seconds=group.rtt,
                algorithm=group.algorithm,
                timeouts=connections["timeouts"][own].sum(),
                transfers=transfers,
                mean_transfer_seconds=connections["transfer_seconds"][own].sum() / transfers
                if transfers
                else None,
                **_delivery(neck, slice(at, at + 1), goodputs[own].sum()),
            )
        )
    open_loop = Delivery(**_delivery(neck, slice(-1, None), carried[-1])) if has_open_loop else None
    total = _delivery(neck, slice(-1), goodputs.sum())
    return TcpSimulation(
        seed=seed,
        capacity_bps=options.capacity,
        buffer_bytes=neck.links["buffer_bytes"][0],
        duration_seconds=options.duration,
        bin_seconds=neck.links["bin_seconds"][0],
        utilization=min(carried.sum() / options.capacity, 1),
        fairness=min(goodputs.mean() ** 2 / np.mean(goodputs**2), 1) if goodputs.any() else 1,
        groups=groups,
        open_loop=open_loop,
        series=sampled,
        warnings=_warnings(
            Delivery(**total), options, seconds, neck.tallies[-1]["offered_bytes"] * 8 / seconds
        ),
        **total,
    )


def series(samples: Floats, groups: NDArray[np.int64], seconds: float) -> TcpSeries:
    """The samples of the queue, and of the windows of senders of these groups."""
    return TcpSeries(
        time_seconds=(np.arange(len(samples)) * seconds / len(samples)).tolist(),
        queue_bytes=samples[:, 0].round().tolist(),
        windows=[
            WindowSeries(group=group, window_bytes=(window * PACKET_BYTES).round().tolist())
            for group, window in zip(groups.tolist(), samples.T[1:], strict=True)
        ],
    )


def _delivery(neck: Bottleneck, rows: slice, goodput_bps: float) -> dict[str, Any]:
    tallies, delivered = neck.tallies[rows], np.cumsum(neck.delay_classes[rows].sum(axis=0))
    p99 = LEAST_DELAY * 2 ** ((np.searchsorted(delivered, 0.99 * delivered[-1]) + 1) / CLASSES_PER_OCTAVE)
    return {
        "packets": tallies["packets"].sum(),
        "goodput_bps": goodput_bps,
        "loss_ratio": tallies["dropped_bytes"].sum() / (tallies["offered_bytes"].sum() or 1),
        "mean_delay_seconds": tallies["delay_seconds"].sum() / (delivered[-1] or 1),
        "p99_delay_seconds": min(p99, tallies["longest_delay"].max()),
        "max_delay_seconds": tallies["longest_delay"].max(),
    }


def _warnings(
    tcp: Delivery, options: TcpOptions, seconds: float, open_loop_bps: float
) -> list[BurstgateWarning]:
    warnings = []
    if open_loop_bps >= options.capacity:
        detail = "The open-loop traffic alone fills the link, which leaves nothing for TCP: add capacity."
        warnings.append(BurstgateWarning("overload", detail))
    elif tcp.loss_ratio > _MOST_TRUSTED_LOSS:
        detail = (
            f"TCP loses {tcp.loss_ratio:.1%}, so its windows hold only a few packets. That is beyond this "
            "model: real hosts may lose three times as much. Use fewer senders, or a larger buffer."
        )
        warnings.append(BurstgateWarning("small_windows", detail))
    elif options.buffer.size(options.capacity) < _LEAST_TRUSTED_BUFFER_PACKETS * PACKET_BYTES:
        detail = (
            f"The buffer holds fewer than {_LEAST_TRUSTED_BUFFER_PACKETS} packets. That is beyond this "
            "model: real hosts send in bursts, and may get a quarter of this goodput. Use a larger buffer."
        )
        warnings.append(BurstgateWarning("small_windows", detail))
    round_trips = seconds / (max(group.rtt for group in options.senders) + tcp.mean_delay_seconds)
    if round_trips < _LEAST_ROUND_TRIPS:
        detail = f"The run lasts {round_trips:.2g} round trips, so slow start weighs heavily: raise duration."
        warnings.append(BurstgateWarning("short_run", detail))
    return warnings
