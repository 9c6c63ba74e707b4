"""The queue formulas inverted: the least capacity, the least buffer, the most flows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from burstgate.errors import InvalidRequestError, UnreachableTargetError
from burstgate.queueing.answers import Tail, graded, tail
from burstgate.queueing.load import Load
from burstgate.queueing.mix import combine
from burstgate.queueing.warnings import BIN_TOO_WIDE
from burstgate.schemas.vocabulary import LEAST_TARGET, MOST_FLOWS, Method
from burstgate.units import LARGEST_QUANTITY, Buffer, Target

_LEAST_SINGLE_TARGET = 1e-100
_PRECISION = 1e-8


@dataclass(frozen=True, slots=True)
class Sizing:
    """A link that just meets a target, and its tail."""

    capacity_bps: float
    buffer_bytes: float
    tail: Tail

    @property
    def at_least(self) -> bool:
        """Whether the link may need much more, because wide bins hide bursts that fill the buffer."""
        return BIN_TOO_WIDE in self.tail.warnings


def least_capacity(load: Load, buffer: Buffer, target: Target | float, method: Method = "msq") -> Sizing:
    """The least capacity at which the target is met; a bare number limits P(Q > buffer)."""
    goal = _checked(load, target)

    def meets(spare_bps: float) -> bool:
        capacity = load.mean_bps + spare_bps
        return goal.is_met(tail(load, capacity, buffer.size(capacity), method, goal.measure).probability)

    spare = _least(meets, start=load.mean_bps or 1.0, base=load.mean_bps)
    if spare is None:
        raise UnreachableTargetError(
            f"No capacity meets the target {goal.limit:g} by {method}: allow a larger buffer or target."
        )
    capacity = load.mean_bps + spare
    return _sized(load, capacity, buffer.size(capacity), goal, method)


def least_buffer(load: Load, capacity_bps: float, target: Target | float, method: Method = "msq") -> Sizing:
    """The least buffer for which the target is met; a bare number limits P(Q > buffer)."""
    goal = _checked(load, target)

    def meets(buffer_bytes: float) -> bool:
        return goal.is_met(tail(load, capacity_bps, buffer_bytes, method, goal.measure).probability)

    if not tail(load, capacity_bps, 0.0, method).stable:
        raise UnreachableTargetError(
            f"The mean rate, {load.mean_bps:.6g} bit/s, reaches the capacity, {capacity_bps:.6g} bit/s, "
            "so no buffer is large enough: raise the capacity."
        )
    size = 0.0 if meets(0.0) else _least(meets, start=load.mean or 1.0, base=0.0)
    if size is None:
        raise UnreachableTargetError(
            f"No buffer meets the target {goal.limit:g} by {method}: raise the capacity."
        )
    return _sized(load, capacity_bps, size, goal, method)


def headroom(
    present: Sequence[tuple[Load, int]],
    load: Load,
    capacity_bps: float,
    buffer_bytes: float,
    target: Target | float,
    method: Method = "safe",
    overhead: float = 0.0,
) -> int:
    """How many flows of ``load`` can join those ``present`` with the target still met."""
    goal = _as_target(target)

    def fits(count: int) -> bool:
        mix = combine([*present, (load, count)], overhead)
        return goal.is_met(tail(mix, capacity_bps, buffer_bytes, method, goal.measure).probability)

    if not fits(1):
        return 0
    spare_bps = capacity_bps - sum(other.mean_bps * count for other, count in present)
    fitting, too_many = 1, int(min(spare_bps / load.mean_bps + 1, MOST_FLOWS)) + 1
    while too_many - fitting > 1:
        middle = (fitting + too_many) // 2
        fitting, too_many = (middle, too_many) if fits(middle) else (fitting, middle)
    return fitting


def _sized(load: Load, capacity_bps: float, buffer_bytes: float, goal: Target, method: Method) -> Sizing:
    found = graded(tail(load, capacity_bps, buffer_bytes, method, goal.measure), goal)
    return Sizing(capacity_bps, buffer_bytes, found)


def _as_target(target: Target | float) -> Target:
    return target if isinstance(target, Target) else Target(target)


def _checked(load: Load, target: Target | float) -> Target:
    goal = _as_target(target)
    least = LEAST_TARGET if load.resolution > _LEAST_SINGLE_TARGET else _LEAST_SINGLE_TARGET
    if not least <= goal.limit < 1:
        raise InvalidRequestError(
            f"The target {goal.limit:g} is out of range: give a probability from {least:g} to below 1."
        )
    return goal


def _least(meets: Callable[[float], bool], start: float, base: float) -> float | None:
    """The least positive value that ``meets``, to a small share of ``base`` plus that value."""
    low = high = start
    while not meets(high):
        if high >= LARGEST_QUANTITY:
            return None
        low, high = high, min(high * 4, LARGEST_QUANTITY)
    while low == high or meets(low):
        low, high = low / 4, low
        if high < start * _PRECISION:
            return high
    while high - low > (base + high) * _PRECISION:
        middle = math.sqrt(low * high)
        low, high = (low, middle) if meets(middle) else (middle, high)
    return high
