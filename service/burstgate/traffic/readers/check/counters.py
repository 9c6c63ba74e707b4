"""Counters: recognising one, and the amounts between its readings."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from burstgate.errors import UnreadableTraceError
from burstgate.numeric.arrays import Floats
from burstgate.traffic.readers.check.readings import garbage
from burstgate.traffic.readers.intake import Intake, counted

# A wrap or a restart is believed if it implies at most this many times the highest rate seen elsewhere.
_PLAUSIBLE = 4
_LOOK = 2**14


def likeness(values: Floats, named: bool) -> Literal["sure", "maybe", "no"]:
    """How much these values, in order of time, look like a counter. ``named`` is what the header suggests."""
    ends = values[:_LOOK], values[-_LOOK:]
    if len(values) > 2 * _LOOK and all(likeness(end, named) == "sure" for end in ends):
        return "sure"
    values = (
        values[:_LOOK] if np.count_nonzero(values[1:_LOOK] < values[: len(values[1:_LOOK])]) > 99 else values
    )
    values = values[~np.isnan(values)]
    moves = np.diff(values)
    if 0 < np.count_nonzero(moves < 0) * 8 < len(moves):
        values = values[~garbage(values)]
        moves = np.diff(values)
    rises, peaks = moves[moves > 0], values[:-1][moves < 0]
    if not len(rises):
        return "sure" if named and len(values) > 1 and not len(peaks) else "no"
    resets = peaks
    if 2**31 <= values.max() < 2**32:
        # A fast 32-bit counter falls often, but its moves modulo 2^32 are far steadier than its values.
        amounts = moves % 2**32
        if len(moves) >= 8 and amounts.std() < values.std() / 2 and len(peaks) > 2:
            return "sure"
        resets = peaks[amounts[moves < 0] > _PLAUSIBLE * rises.max()]
        resets = resets if len(rises) > 2 * len(peaks) else peaks
    if named and len(rises) >= 2 * len(resets):
        return "sure"
    # A sawtooth of amounts falls from the same height each time.
    few_resets = len(resets) <= max(2, len(values) // 50) and len(set(resets.tolist())) == len(resets)
    if few_resets and len(rises) >= 8 * (1 + len(resets)):
        return "sure"
    # A short or mostly idle counter has few rises, but they are small beside what it has reached.
    creeps = not len(peaks) and len(values) > 2 and values[-1] < 1.1 * values[0] and values[0] > 2**20
    rising = len(rises) >= 4 + 5 * len(resets)
    return "maybe" if rising or creeps or (named and values.max() >= 2**31) else "no"


def unanswered(readings: Floats) -> NDArray[np.bool_]:
    """Which polls got no answer. Some pollers write 0 for those, and the counter then goes on as it was."""
    if len(readings) and readings.min() > 0:
        return np.zeros(len(readings), np.bool_)
    absent = np.isnan(readings)
    if not (readings == 0).any():
        return absent
    real = np.flatnonzero(readings > 0)
    lapses = np.flatnonzero((np.diff(real) > 1) & (np.diff(readings[real]) >= 0))
    edges = np.zeros(len(readings), np.int8)
    edges[real[lapses] + 1], edges[real[lapses + 1]] = 1, -1
    # The first polls may fail too. The counter then stands at more than it gains in the whole file.
    if len(real) > 8 and real[0] and readings[real[0]] > max(2**32, _PLAUSIBLE * np.ptp(readings[real])):
        edges[0], edges[real[0]] = 1, -1
    return absent | (np.cumsum(edges, dtype=np.int8) > 0)


def increases(
    readings: Floats,
    rests: Floats | None,
    lengths: Floats | None,
    wraps: bool,
    least_bits: int,
    intake: Intake,
) -> Floats:
    """The amount from each reading to the next, one step or ``lengths`` on. NaN where a reset hides it."""
    amounts = np.diff(readings)
    if rests is not None:
        amounts += np.diff(rests)
    falls = np.flatnonzero(amounts < 0)
    bits = intake.options.counter_bits or (least_bits if readings.max() < 2**32 else 64)
    if intake.options.counter_bits and readings.max() > 2**bits:
        raise UnreadableTraceError(
            f"The counter reaches {readings.max():.0f}, too much for counter_bits={bits}."
        )
    if not len(falls):
        return amounts
    after = readings[falls + 1]
    lost = 0.0 if rests is None else rests[falls + 1] - rests[falls]
    wrapped = (2.0**bits - readings[falls]) + after + lost
    rates, spans = (amounts, 1.0) if lengths is None else (amounts / lengths, lengths[falls])
    most = _PLAUSIBLE * max(float(rates.max()), 0.0) * spans
    # A burst is likelier than a quiet step to pass the top: believe it if a restart explains no more.
    is_wrap = (wrapped <= most) | (wrapped <= np.minimum(_PLAUSIBLE * after, 2.0 ** (bits - 1)))
    is_wrap &= (wrapped >= 0) & (wraps or intake.options.counter_bits is not None)
    amounts[falls] = np.where(is_wrap, wrapped, np.where(after <= most, after, np.nan))
    if wraps and lengths is not None and (hidden := _may_hide_wraps(amounts, lengths, bits)).any():
        amounts[hidden] = np.nan
        intake.warn(
            "hidden_wraps",
            f"At its usual rate the counter wraps unseen in {counted(int(hidden.sum()), 'gap')}, "
            "so the traffic there is unknown and is left out.",
        )
    if wrap_count := int(is_wrap.sum()):
        risk = (
            " So fast a counter can wrap unseen: poll a 64-bit one." if wrapped[is_wrap].max() > 2**31 else ""
        )
        intake.warn("counter_wraps", f"{counted(wrap_count, 'wrap')} of the {bits}-bit counter undone.{risk}")
    if reset_count := len(falls) - wrap_count:
        intake.warn(
            "counter_resets",
            f"{counted(reset_count, 'reset')} of the counter: such a step counts only what came after the "
            "reset, or is missing if the counter did not start again near 0.",
        )
    return amounts


def _may_hide_wraps(amounts: Floats, lengths: Floats, bits: int) -> NDArray[np.bool_]:
    """The gaps in which one more turn of the counter is nearer to its usual rate than the rise seen."""
    gaps = lengths >= 2
    if not gaps.any():
        return gaps
    polled = ~gaps & ~np.isnan(amounts)
    usual = amounts[polled].sum() / lengths[polled].sum() if polled.any() else 0.0
    return np.asarray(gaps & (usual * lengths - amounts > 2.0 ** (bits - 1)))
