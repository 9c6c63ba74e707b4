"""P(Q > buffer), or the loss, on a link: at one point, term by term, and as whole curves."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from burstgate.numeric.arrays import Floats
from burstgate.queueing.base import Formula
from burstgate.queueing.formulas import formula
from burstgate.queueing.load import Load
from burstgate.queueing.marginals import LEAST_PROBABILITY
from burstgate.queueing.warnings import OVERLOAD, Doubts, about_answer, about_bins, about_capacity
from burstgate.schemas.answers import Term
from burstgate.schemas.vocabulary import Method
from burstgate.units import Measure, Target
from burstgate.warnings import BurstgateWarning

_BLOCK_TERMS = 2**15
_LEAST_LOG = -700.0


@dataclass(frozen=True, slots=True)
class Tail:
    """The answer at one capacity and buffer: ``probability`` is P(Q > buffer), or the share of bytes lost."""

    probability: float
    log10_probability: float
    stable: bool
    utilization: float
    critical_time_scale_seconds: float | None
    """The scale most likely to overflow; None under overload, where the queue grows without end."""
    warnings: tuple[BurstgateWarning, ...]
    doubts: Doubts = field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True)
class Curve:
    """P(Q > buffer) at many points. Where ``stable`` is false, the time scale is the coarsest."""

    probability: Floats
    log10_probability: Floats
    stable: NDArray[np.bool_]
    critical_time_scale_seconds: Floats
    warnings: tuple[BurstgateWarning, ...]


def tail(
    load: Load,
    capacity_bps: float,
    buffer_bytes: float,
    method: Method = "msq",
    measure: Measure = "overflow",
) -> Tail:
    """The probability that more than ``buffer_bytes`` wait in the queue of a link, or its loss.

    >>> from burstgate import models
    >>> load = models.build("wig", 1, {"mean": 7, "std": 7, "hurst": 0.6, "scales": 15}).load
    >>> f"{tail(load, capacity_bps=80, buffer_bytes=100).probability:.4e}"
    '6.4284e-04'
    """
    prepared, capacity = formula(load, method, measure), _per_bin(load, capacity_bps)
    utilization = load.mean_bps / capacity_bps
    if not _is_stable(load, capacity):
        return Tail(1.0, 0.0, False, utilization, None, (OVERLOAD,))
    logs = prepared.log_terms(capacity, buffer_bytes)
    probability = min(max(float(prepared.join(np.exp(logs))), LEAST_PROBABILITY), 1.0)
    critical = int(logs.argmax())
    scale = float(prepared.term_scales(capacity, buffer_bytes)[critical])
    largest = math.exp(logs[critical])
    doubts = about_bins(load, probability, largest, scale, buffer_bytes, buffer_bytes / capacity)
    doubts |= about_answer(load, method, probability, largest, scale) | about_capacity(load, capacity)
    seconds = scale * load.bin_seconds
    return Tail(probability, math.log10(probability), True, utilization, seconds, tuple(doubts), doubts)


def graded(answer: Tail, target: Target) -> Tail:
    """The answer with its warnings weighed against a target.

    A warning is left out if the target is met even in the worst case that it warns of. If the target
    is missed anyway, it is a note. Warnings that ``tail`` did not raise stay as they are.
    """
    kept = []
    for warning in answer.warnings:
        worst = answer.doubts.get(warning)
        if worst is not None and not target.is_met(answer.probability):
            kept.append(replace(warning, severity="note"))
        elif worst is None or not target.is_met(worst):
            kept.append(warning)
    return replace(answer, warnings=tuple(kept))


def terms(
    load: Load,
    capacity_bps: float,
    buffer_bytes: float,
    method: Method = "msq",
    measure: Measure = "overflow",
) -> list[Term]:
    """The term of each time scale, finest first; none under overload."""
    prepared, capacity = formula(load, method, measure), _per_bin(load, capacity_bps)
    if not _is_stable(load, capacity):
        return []
    seconds = prepared.term_scales(capacity, buffer_bytes) * load.bin_seconds
    probabilities = np.clip(np.exp(prepared.log_terms(capacity, buffer_bytes)), LEAST_PROBABILITY, 1)
    return [Term(*term) for term in zip(seconds.tolist(), probabilities.tolist(), strict=True)]


def curve(
    load: Load,
    capacities_bps: ArrayLike,
    buffers_bytes: ArrayLike,
    method: Method = "msq",
    measure: Measure = "overflow",
) -> Curve:
    """``tail`` for capacities and buffers that broadcast against each other."""
    prepared = formula(load, method, measure)
    capacities, buffers = np.broadcast_arrays(
        np.asarray(capacities_bps, float) * load.bin_seconds / 8, np.asarray(buffers_bytes, float)
    )
    stable = np.asarray(_is_stable(load, capacities))
    probability, scales = np.ones(stable.shape), np.full(stable.shape, prepared.scales[-1])
    warnings: tuple[BurstgateWarning, ...] = () if stable.all() else (OVERLOAD,)
    if stable.any():
        found, largest, critical = _evaluate(prepared, capacities[stable], buffers[stable])
        probability[stable], scales[stable] = found, critical
        least, term, buffers, capacities = found.min(), largest.min(), buffers[stable], capacities[stable]
        warnings += (
            *about_bins(load, least, term, critical.min(), buffers.min(), (buffers / capacities).min()),
            *about_answer(load, method, least, term, critical.max()),
            *about_capacity(load, capacities.min()),
        )
    return Curve(probability, np.log10(probability), stable, scales * load.bin_seconds, warnings)


def _evaluate(prepared: Formula, capacities: Floats, buffers: Floats) -> tuple[Floats, Floats, Floats]:
    """Each point's probability, largest term and critical scale, in blocks that stay in the cache."""
    probability, largest, critical = np.empty((3, len(capacities)))
    step = max(_BLOCK_TERMS // len(prepared.scales), 1)
    for start in range(0, len(capacities), step):
        block = slice(start, start + step)
        capacity, buffer = capacities[block, None], buffers[block, None]
        logs = prepared.log_terms(capacity, buffer)
        chosen = np.arange(len(logs)), logs.argmax(axis=1)
        each = np.exp(np.maximum(logs, _LEAST_LOG))
        probability[block], largest[block] = prepared.join(each), each[chosen]
        critical[block] = np.broadcast_to(prepared.term_scales(capacity, buffer), logs.shape)[chosen]
    return np.clip(probability, LEAST_PROBABILITY, 1), largest, critical


def _per_bin(load: Load, capacity_bps: float) -> float:
    return capacity_bps * load.bin_seconds / 8


def _is_stable(load: Load, capacity: float | Floats) -> bool | NDArray[np.bool_]:
    """Whether the capacity exceeds the mean by more than converting units can have rounded it."""
    return capacity > load.mean * (1 + 1e-13)
