"""A simulation, from its options to its result."""

import numpy as np

from burstgate import queueing
from burstgate.errors import InvalidRequestError, UnsuitableTraceError
from burstgate.experiments.packets import about_wide_bins, paced_bin_seconds
from burstgate.experiments.playback import Playback
from burstgate.experiments.simulation.intervals import (
    COMMON_SHARE,
    correlation_widening,
    interval,
    rare_cluster,
)
from burstgate.experiments.simulation.sources import Runs, Source
from burstgate.experiments.simulation.tally import Batch, Queues, packet_batches
from burstgate.experiments.simulation.warnings import OVERLOAD, about_batches, slow_to_drain, slow_to_fill
from burstgate.experiments.vocabulary import Progress, curve_buffers, unheard
from burstgate.queueing import packet_queue
from burstgate.queueing.replay import queue_lengths
from burstgate.schemas.simulation import (
    LEAST_RUN_BINS,
    BufferResult,
    Simulation,
    SimulationOptions,
)
from burstgate.traffic import Trace
from burstgate.warnings import BurstgateWarning

_USUAL_UTILIZATION = 0.7
_TRACE_BATCHES = 16


def check_simulation(source: Source, options: SimulationOptions) -> list[BurstgateWarning]:
    """Refuse, quickly, a simulation that cannot be done; and say what is doubtful about one that can."""
    if not isinstance(source, Trace):
        return Runs.plan(source, options).check()
    for name in ("runs", "length", "duration", "method"):
        if getattr(options, name) is not None:
            raise InvalidRequestError(
                f"A trace is replayed once and whole, so {name} does not apply: omit it."
            )
    if len(source) < LEAST_RUN_BINS or not source.bytes.any():
        raise UnsuitableTraceError(
            f"A replay needs at least {LEAST_RUN_BINS} bins, and some traffic in them: "
            "measure for longer, or choose a narrower bin."
        )
    return []


def simulate(
    source: Source, options: SimulationOptions | None = None, seed: int = 0, progress: Progress = unheard
) -> Simulation:
    """Play a trace, a model or a list of (model, count) through a queue.

    >>> trace = Trace(np.tile([300.0, 0, 0, 0], 100), bin_seconds=1)
    >>> found = simulate(trace, SimulationOptions(capacity="100B/s", buffers=[50])).buffers[0]
    >>> round(found.overflow.value, 3), round(found.loss_ratio.value, 3)
    (0.5, 0.5)
    """
    options = options or SimulationOptions()
    warnings = check_simulation(source, options)
    played = Playback(source, options) if isinstance(source, Trace) else Runs.plan(source, options)
    traffic = played.trace if isinstance(played, Playback) else played
    capacity_bps = options.capacity or traffic.mean_bps / (options.utilization or _USUAL_UTILIZATION)
    capacity = capacity_bps * traffic.bin_seconds / 8
    sizes = options.buffers and [buffer.size(capacity_bps) for buffer in options.buffers]
    runs = traffic if isinstance(traffic, Runs) else None
    if isinstance(played, Playback):
        buffers = sizes or curve_buffers(played.longest_queue(capacity_bps))
        batches = _replay(played, capacity_bps, buffers, progress)
        widening, method, predicted = correlation_widening(played.trace.bytes, len(batches)), None, None
        as_packets, paced_bin = played.packets is not None, played.paced_seconds
    else:
        buffers, batches = _run(played, capacity_bps, sizes or [], seed, progress)
        widening, method = 1.0, options.method or "msq"
        predicted = queueing.curve(
            played.load, capacity_bps, buffers, method, options.measure
        ).probability.tolist()
        as_packets, paced_bin = played.as_packets, paced_bin_seconds(played.flows)
    promised = [each.size(capacity_bps) for each in options.buffers or () if each.seconds or as_packets]
    warnings += about_wide_bins(paced_bin, min(promised, default=np.inf) * 8 / capacity_bps)
    bins = sum(batch.bins for batch in batches)
    queued = np.array([batch.queued for batch in batches]) * len(batches) / bins
    utilization = traffic.mean_bps / capacity_bps
    stable = utilization < 1 - 1e-13
    longest = max(batch.longest for batch in batches)
    results = _buffer_results(buffers, batches, widening, predicted)
    if stable:
        unfilled = slow_to_fill(runs, capacity_bps, results) if runs else []
        undrained = slow_to_drain(longest / (capacity * (1 - utilization)), runs.bins if runs else bins)
        warnings += about_batches(batches, sizes or buffers[:1]) + (unfilled or undrained)
    else:
        warnings.append(OVERLOAD)
    result = Simulation(
        bin_seconds=traffic.bin_seconds,
        bins=bins,
        runs=runs.count if runs else 1,
        warm_up_bins=runs.warm_up if runs else 0,
        seed=seed if runs else None,
        method=method,
        measure=options.measure,
        packets=as_packets,
        capacity_bps=capacity_bps,
        mean_bps=sum(batch.offered for batch in batches) * 8 / bins / traffic.bin_seconds,
        utilization=utilization,
        stable=stable,
        mean_queue_bytes=interval(queued, widening),
        mean_delay_seconds=interval(queued * 8 / capacity_bps, widening),
        mean_byte_delay_seconds=interval(queued * 8 / traffic.mean_bps, widening),
        max_queue_bytes=longest,
        buffers=results,
        warnings=warnings,
    )
    progress(1.0)
    return result


def _replay(played: Playback, capacity_bps: float, buffers: list[float], progress: Progress) -> list[Batch]:
    stretches, bin_seconds = np.array_split(played.trace.bytes, _TRACE_BATCHES), played.trace.bin_seconds
    if played.packets is not None:
        edges = np.cumsum([0, *map(len, stretches)]).tolist()
        return packet_batches(played.packets, capacity_bps, buffers, edges, bin_seconds)
    queues, batches = Queues(capacity_bps * bin_seconds / 8, np.array(buffers)), list[Batch]()
    for stretch in stretches:
        progress(len(batches) / _TRACE_BATCHES)
        batches.append(queues.play(stretch))
    return batches


def _run(
    runs: Runs, capacity_bps: float, buffers: list[float], seed: int, progress: Progress
) -> tuple[list[float], list[Batch]]:
    """Without ``buffers``, the first run chooses them. Later runs are likely to see far longer queues."""
    capacity, batches = capacity_bps * runs.bin_seconds / 8, list[Batch]()
    if runs.as_packets:
        edges = [runs.warm_up, runs.warm_up + runs.bins]
        for packets in runs.play_packets(seed, progress):
            buffers = buffers or curve_buffers(
                4 * packet_queue.queue_lengths(packets, capacity_bps).max(initial=0)
            )
            batches += packet_batches(packets, capacity_bps, buffers, edges, runs.bin_seconds)
        return buffers, batches
    for series in runs.play(seed, progress):
        buffers = buffers or curve_buffers(4 * float(queue_lengths(series, capacity).max()))
        queues = Queues(capacity, np.array(buffers))
        queues.play(series[: runs.warm_up])
        batches.append(queues.play(series[runs.warm_up :]))
    return buffers, batches


def _buffer_results(
    buffers: list[float], batches: list[Batch], widening: float, predicted: list[float] | None
) -> list[BufferResult]:
    bins, offered = np.mean([(batch.bins, batch.offered) for batch in batches], axis=0)
    overflows = np.array([batch.overflows for batch in batches]) / bins
    losses = np.array([batch.lost for batch in batches]) / (offered if offered > 0 else np.inf)
    cluster = max(rare_cluster(np.array([batch.profile for batch in batches])), 1) / bins
    # A missed overflow is taken to lose as much in a bin as those that were seen.
    per_overflow = losses.sum() / overflows.sum() if overflows.any() else 1.0
    rare = np.count_nonzero(overflows, axis=0) < COMMON_SHARE * len(batches)
    return [
        BufferResult(
            buffer_bytes=size,
            overflow=interval(overflows[:, at], widening, cluster * rare[at], most=1),
            loss_ratio=interval(losses[:, at], widening, cluster * per_overflow * rare[at], most=1),
            predicted=predicted[at] if predicted else None,
        )
        for at, size in enumerate(buffers)
    ]
