"""Traces and models as whole packets."""

import math
from collections.abc import Sequence

import numpy as np

from burstgate.errors import LimitExceededError
from burstgate.models import Model
from burstgate.models.packets import framed
from burstgate.queueing.packet_queue import FULL_PACKET_BYTES, Packets
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

Flows = Sequence[tuple[Model, int]]

MOST_PACKETS = 2**24
"""In memory at once."""
_MOST_FLOWS = 2**16
_MOST_DRAWN_BINS = 2**29
_MOST_FLOW_BINS = 2**24


def check_packets(count: float, most: int = MOST_PACKETS) -> None:
    """Refuse too many."""
    if count > most:
        raise LimitExceededError(
            f"This would replay about {count:.2g} whole packets, and the limit is {most:.2g}: "
            "use a shorter stretch of traffic, or less of it.",
            limit=most,
        )


def check_flows(flows: Flows, seconds: float) -> None:
    """Refuse, quickly, flows that cannot be drawn as packets for so long."""
    check_packets(count_per_second(flows) * seconds)
    for amount, most, what in (
        (sum(draws(*flow) for flow in flows), _MOST_FLOWS, "flows"),
        (max(_bins_drawn(model, seconds) for model, _ in flows), _MOST_FLOW_BINS, "bins of one flow"),
        (sum(count * _bins_drawn(model, seconds) for model, count in flows), _MOST_DRAWN_BINS, "bins"),
    ):
        if amount > most:
            raise LimitExceededError(
                f"This would draw {amount:.3g} {what}, and the limit is {most:.3g}: "
                "use fewer flows, or a shorter duration.",
                limit=most,
            )
    for model, _ in flows:
        model.check_synthesis(_bins_drawn(model, seconds))


def count_in_trace(total_bytes: float, packets: float | None) -> float:
    """About how many packets a trace has."""
    return max(packets or total_bytes / FULL_PACKET_BYTES, 1)


def count_per_second(flows: Flows) -> float:
    """About how many packets some flows send."""
    return sum(
        count * model.mean_bps / 8 / (model.packet_bytes or _packet_bytes(model)) for model, count in flows
    )


def on_the_wire(trace: Trace, frames: bool | None, overhead: float) -> Trace:
    """A trace with the headers of its ``frames``, and with the link's overhead on each packet."""
    trace = framed(trace) if frames else trace
    if not overhead:
        return trace
    counts = np.ceil(trace.bytes / FULL_PACKET_BYTES) if trace.packets is None else trace.packets
    return Trace(trace.bytes + overhead * counts, trace.bin_seconds, counts)


def of_trace(trace: Trace, at_once: bool | None = False) -> Packets:
    """Each bin's packets, of equal size. A trace that does not count them has the fewest full ones."""
    check_packets(count_in_trace(trace.bytes.sum(), None if trace.packets is None else trace.packets.sum()))
    return Packets.of_bins(trace.bytes, trace.bin_seconds, trace.packets, at_once=bool(at_once))


def of_flows(flows: Flows, seconds: float, rng: np.random.Generator, overhead: float = 0.0) -> Packets:
    """One draw of each flow, each at a phase of its own."""
    drawn, total = [], 0
    for model, count in flows:
        for _ in range(draws(model, count)):
            one, copies = _draw(model, seconds, rng), count // draws(model, count)
            total += len(one) * copies
            check_packets(total, 2 * MOST_PACKETS)
            times = np.add.outer(-rng.random(copies) * model.bin_seconds, one.times).ravel()
            drawn.append(Packets(times, np.tile(one.sizes + overhead, copies), seconds))
    return Packets.merged(drawn).part(0, seconds)


def is_periodic(model: Model) -> bool:
    """Whether its flows differ only in their phases, as calls do."""
    return model.kind == "constant" and model.at_once


def draws(model: Model, count: int) -> int:
    """How many series are drawn for so many flows."""
    return 1 if is_periodic(model) else count


def paced_bin_seconds(flows: Flows) -> float:
    """The widest bin within which the real traffic may be burstier than its packets are here."""
    paced = [model for model, _ in flows if not model.at_once and model.kind != "constant"]
    return max((model.bin_seconds for model in paced), default=0.0)


def about_wide_bins(bin_seconds: float, buffer_seconds: float) -> list[BurstgateWarning]:
    """A warning if traffic was spread evenly over more time than the buffer holds."""
    detail = (
        f"Traffic is spread evenly over bins of {bin_seconds:.3g} s, and the buffer holds "
        f"{buffer_seconds:.3g} s: real bursts within a bin may lose more. Measure in narrower bins."
    )
    return [BurstgateWarning("bin_wider_than_buffer", detail)] if bin_seconds > buffer_seconds * 1.001 else []


def _draw(model: Model, seconds: float, rng: np.random.Generator) -> Packets:
    series = model.synthesize(_bins_drawn(model, seconds), int(rng.integers(2**63)))
    size = _packet_bytes(model)
    check_packets(series.sum() / size, 2 * MOST_PACKETS)
    # A negative bin of a Gaussian kind is taken out of the next ones, which keeps the mean.
    running = np.maximum.accumulate(np.concatenate([[0], np.cumsum(series)]))
    if model.at_once:
        return Packets.of_bins(np.diff(running), model.bin_seconds, packet_bytes=size, at_once=True)
    due = np.arange(rng.random() * size, running[-1], size)
    times = np.interp(due, running, np.arange(len(running)) * model.bin_seconds)
    return Packets(times, np.full(len(times), size), len(series) * model.bin_seconds)


def _bins_drawn(model: Model, seconds: float) -> int:
    """Enough for any phase."""
    return math.ceil(seconds / model.bin_seconds) + 1


def _packet_bytes(model: Model) -> float:
    return model.full_packet_bytes or FULL_PACKET_BYTES
