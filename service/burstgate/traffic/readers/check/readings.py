"""Readings of a counter that do not tell the traffic: garbage, a counter that is stuck, and stale ones."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from burstgate.numeric.arrays import Floats
from burstgate.traffic.readers.intake import Intake, counted

Mask = NDArray[np.bool_]
_CEILINGS = (2.0**31 - 1, 2.0**32 - 1, 2.0**63, 2.0**64)
_LONGEST_GLITCH, _LEAP = 3, 10
_JUDGED, _RUN = 2**12, 8


def stuck(readings: Floats, place_of: Callable[[float], str], intake: Intake) -> Mask | None:
    """The readings at which a counter that does not wrap stands at its maximum."""
    top = float(np.fmax.reduce(readings))
    if top not in _CEILINGS or (count := int(np.count_nonzero(readings == top))) < 2:
        return None
    intake.warn(
        "counter_stuck",
        f"{place_of(top)} is the first of {count} in which the counter is stuck at its maximum. "
        "The traffic of that time is unknown and is left out.",
    )
    return np.asarray(readings == top)


def garbage(readings: Floats, leeway: float = 1) -> Mask:
    """The readings out of line, by ``leeway`` large rises, after which the counter goes on as it was."""
    wrong = np.zeros(len(readings), np.bool_)
    falls = np.flatnonzero(readings[1:] < readings[:-1])
    moves = np.diff(readings[:_JUDGED])
    if not len(falls) or not (moves > 0).any():
        return wrong
    usual = 4 * float(np.median(moves[moves > 0]))
    turn = 2.0**32 if readings.max() < 2**32 else np.inf
    # A fast 32-bit counter comes round to where it was within a few polls.
    for length in range(1, _LONGEST_GLITCH + 1) if usual * _LONGEST_GLITCH < turn / 4 else ():
        # The fall ends a run that is too high, or starts one that is too low.
        for starts in (falls - length + 1, falls + 1):
            at = starts[(starts > 0) & (starts + length < len(readings))]
            run = at[:, None] + np.arange(length)
            before, after = readings[at - 1, None], readings[at + length, None]
            goes_on = (before > usual) & (after >= before) & (after - before < turn / 4)
            is_far = (readings[run] > after + leeway * usual) | (readings[run] < before - leeway * usual)
            is_glitch = (goes_on & is_far & ~wrong[at - 1, None] & ~wrong[at + length, None]).all(axis=1)
            wrong[run[is_glitch]] = True
    # A longer run starts and ends with leaps that no traffic of its time explains.
    falls = falls[(readings[falls + 1] - readings[falls]) % turn > _LEAP * usual]
    leaps = np.union1d(falls, np.flatnonzero(np.diff(readings) > _LEAP * usual)) if len(falls) else falls
    for start, end in pairwise(leaps[:_JUDGED]):
        before, after, room = readings[start], readings[end + 1], usual * (end - start + 1)
        is_far = abs(readings[start + 1] - before) > _LEAP * room and not (wrong[start] or wrong[end + 1])
        if is_far and room < before <= after <= before + room:
            wrong[start + 1 : end + 1] = True
    return wrong


def warn_of_garbage(readings: Floats, place_of: Callable[[float], str], intake: Intake) -> None:
    others = f", and so are {counted(len(readings) - 1, 'other')}" if len(readings) > 1 else ""
    intake.warn(
        "implausible_values",
        f"{place_of(readings[0])} has the reading {readings[0]:.0f}, after which the counter goes on as it "
        f"was. It is left out as garbage{others}.",
    )


def refresh_period(amounts: Floats) -> float | None:
    """The polls from one refresh of the counter to the next, if it moves only at such a steady beat."""
    moves = np.flatnonzero(amounts[: _JUDGED * 16] > 0)
    if len(moves) <= _RUN + 1:
        return None
    if (common := int(np.gcd.reduce(np.diff(moves)))) > 1:
        return common
    spans = moves[_RUN:] - moves[:-_RUN]
    usual = np.median(spans)
    steady = max(
        (np.abs(spans - middle) < 1 for middle in (np.floor(usual) + 0.5, np.ceil(usual) - 0.5)), key=np.sum
    )
    period = float(spans[steady].mean()) / _RUN if steady.any() else 0.0
    is_even = np.mean(np.abs(np.diff(moves) - period) < 1.01) >= 0.9
    return period if len(moves) > 3 * _RUN and steady.mean() >= 0.9 and period >= 1.15 and is_even else None
