"""The rows of a series or a counter, in order of time, as a trace."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from burstgate.errors import UnreadableTraceError
from burstgate.numeric.arrays import Floats, Ints
from burstgate.traffic.readers.bins.steps import apply_gap_rule, is_whole, per_bin, per_step, width_and_ratio
from burstgate.traffic.readers.check.counters import increases, unanswered
from burstgate.traffic.readers.check.outliers import without_outliers
from burstgate.traffic.readers.check.readings import garbage, refresh_period, stuck, warn_of_garbage
from burstgate.traffic.readers.columns.rows import Rows
from burstgate.traffic.readers.intake import Intake, ambiguous, counted, spoken
from burstgate.traffic.readers.times import NANOSECONDS
from burstgate.traffic.readers.times.spacing import Spacing, in_steady_runs, spacing_of
from burstgate.traffic.readers.units.spelling import Unit

# Among unevenly spaced rows, an interval of more than this many usual steps is a gap.
_LONGEST_UNEVEN = 5
# Fewer short steps in a row than this, or shorter ones, are a logger that catches up after a stall.
_SHORTEST_STRETCH, _SHORTEST_POLL = 8, 1 / 600
# In seconds. A faster beat is more likely a stream's frames, and a slower one a scheduled job.
_FASTEST_REFRESH, _SLOWEST_REFRESH = 0.2, 60
# In seconds: five years. No counter runs on unwatched for so long.
_CLOCK_SET = 5 * 365 * 86400
_REPEAT_FATES = {
    "keep": "each is kept as a step of its own",
    "sum": "rows with the same time are added",
    "first": "the first row of each time stands",
}


@dataclass(frozen=True)
class Binned:
    """Values and packet counts per bin, in the table's own unit. A rate's values are sums over steps."""

    values: Floats
    counts: Floats | None
    width: float
    step: float

    def amounts(self, values: Floats, unit: Unit) -> Floats:
        """These values in bytes, or in packets."""
        factor = unit.size * (self.step / unit.period if unit.period else 1.0)
        return values if factor == 1 else values * factor


def settle_repeats(rows: Rows, rule: str | None, intake: Intake, of_series: bool = False) -> Rows:
    """Apply the rule for rows that share a time. With ``of_series`` they do so by design."""
    assert rows.times is not None
    opens = np.concatenate([[True], rows.times[1:] != rows.times[:-1]])
    repeats = len(opens) - int(np.count_nonzero(opens))
    if not repeats:
        return rows
    found = f"{counted(repeats, 'row')} of {len(opens)} with a repeated time stamp"
    if rule == "refuse" or (rule is None and repeats > max(3, 0.4 * len(opens))):
        raise ambiguous(
            f"The series has {found}: set repeats to sum or first; or time_column=none with bin if the "
            "time stamps are too coarse; or layout=packets if each row is a packet.",
            "repeats",
            list(_REPEAT_FATES),
        )
    rule = rule or "keep"
    if not of_series:
        intake.warn("repeated_times", f"The series has {found}: {_REPEAT_FATES[rule]} (see repeats).")
    if rule != "sum":
        return rows if rule == "keep" else rows.take(opens)
    starts = np.flatnonzero(opens)
    present = np.add.reduceat(~np.isnan(rows.values), starts, dtype=np.int64)
    if of_series and (partial := int(np.count_nonzero((present > 0) & (present < present.max())))):
        intake.warn(
            "partial_sums",
            f"Some series have no value in {counted(partial, 'step')}, so only the others are added there.",
        )
    values = np.where(present, np.add.reduceat(np.nan_to_num(rows.values), starts), np.nan)
    counts = None if rows.counts is None else np.add.reduceat(np.nan_to_num(rows.counts), starts)
    return Rows(values, rows.times[starts], counts)


def bin_series(rows: Rows, unit: Unit, place_of: Callable[[float], str], intake: Intake) -> Binned:
    """Each row is the amount, or the mean rate, of one step."""
    intervals, spacing, step = _clock(rows, intake)
    width, ratio = width_and_ratio(step, intake)
    lengths = holes = None
    if spacing and not (intervals == spacing.step).all():
        lengths, holes = _lengths_and_holes(intervals / spacing.step, spacing, intake)
    read, bps = rows.values, _bps(unit, step, intake)
    rows = rows._replace(values=without_outliers(read, bps, step, lambda row: place_of(read[row]), intake))
    missing = np.isnan(rows.values)
    missing_count = int(np.count_nonzero(missing))
    apply_gap_rule(missing_count if rows.values is read else int(np.isnan(read).sum()), holes, step, intake)
    idle = intake.options.gaps == "zero"
    kept = ~missing if missing_count and not idle else slice(None)
    lengths, holes = None if lengths is None else lengths[kept], holes if idle else None

    def binned(values: Floats, is_rate: bool) -> Floats:
        values = np.nan_to_num(values[kept]) if missing_count or values is not rows.values else values
        amounts = values * lengths if is_rate and lengths is not None else values
        return per_bin(per_step(amounts, lengths, holes, ratio, intake), ratio, intake)

    counts = None if rows.counts is None else binned(rows.counts, False)
    return Binned(binned(rows.values, bool(unit.period)), counts, width, width / ratio)


def bin_counter(
    rows: Rows, unit: Unit, wraps: bool, least_bits: int, place_of: Callable[[float], str], intake: Intake
) -> Binned:
    """Each row is a reading. The counter ran on through a gap, so the gap's traffic is known in sum."""
    intervals, spacing, step = _clock(rows, intake)
    absent = unanswered(rows.values)
    absent_count = int(np.count_nonzero(absent))
    if (at_top := stuck(rows.values, place_of, intake)) is not None:
        absent = absent | at_top
    answered = ~absent if absent.any() else slice(None)
    if intake.options.outliers != "keep" and (wrong := garbage(rows.values[answered], leeway=0)).any():
        warn_of_garbage(rows.values[answered][wrong], place_of, intake)
        absent[answered] = wrong
    if len(absent) - np.count_nonzero(absent) < 2:
        cause = "" if at_top is None else " below the maximum at which it is stuck"
        raise UnreadableTraceError(f"A counter needs at least two readings{cause}: send a longer stretch.")
    lengths = holes = None
    if absent.any() or (spacing and not (intervals == spacing.step).all()):
        at = np.flatnonzero(~absent)
        rows = rows.take(at)
        lengths, holes = _between_readings(rows.times, at, spacing, intake)
    amounts = increases(rows.values, rows.rests, lengths, wraps, least_bits, intake)
    if at_top is not None:
        amounts[(np.diff(np.cumsum(at_top)[~absent]) > 0) & (np.diff(rows.values) < 0)] = np.nan
    rates = amounts if lengths is None else amounts / lengths
    likely = without_outliers(
        rates, _bps(unit, step, intake), step, lambda row: place_of(rows.values[row + 1]), intake
    )
    if likely is not rates:
        amounts[np.isnan(likely)] = np.nan
    skips = intake.options.gaps == "skip"
    fate = "the counter's rise is spread evenly over each gap, which hides any burst in it"
    apply_gap_rule(absent_count, holes, step, intake, None if skips else fate)
    unknown = np.isnan(amounts) | (holes > 0) if skips and holes is not None else np.isnan(amounts)
    kept = ~unknown if unknown.any() else slice(None)
    period = _stale_polls(amounts, step, intake)
    width, ratio = width_and_ratio(step * period, intake)

    def binned(amounts: Floats) -> Floats:
        steps = per_step(amounts[kept], None if lengths is None else lengths[kept], None, ratio, intake)
        return per_bin(steps if period == 1 else _per_refresh(steps, period), ratio, intake)

    counts = None
    if rows.counts is not None and not np.isnan(rows.counts).any() and (np.diff(rows.counts) >= 0).all():
        counts = binned(np.diff(rows.counts))
    values = binned(amounts)
    return Binned(
        values, counts if counts is None or len(counts) == len(values) else None, width, width / ratio
    )


def _bps(unit: Unit, step: float, intake: Intake) -> float:
    """The rate that a value of 1 stands for."""
    return 8 * unit.size * (intake.options.packet_size or 1.0) / (unit.period or step)


def _stale_polls(amounts: Floats, step: float, intake: Intake) -> float:
    """The polls to read as one, because the device refreshes its counter no more often."""
    period, width = refresh_period(amounts), intake.options.bin
    if period is None or period * step < _FASTEST_REFRESH:
        return 1
    if width and (is_whole(width / (period * step)) or width > 10 * period * step):
        return 1
    merges = width is None and period * step <= _SLOWEST_REFRESH
    fate = (
        f"That is the bin now: set bin to {step:g} if the traffic really comes in such bursts."
        if merges
        else "The bursts that this shows may not be real: if so, set bin to that time or a multiple."
    )
    intake.warn(
        "counter_cached",
        f"The counter is polled every {spoken(step)} but moves only every {spoken(period * step)}, "
        f"as when the device refreshes it no more often. {fate}",
    )
    return period if merges else 1


def _per_refresh(amounts: Floats, period: float) -> Floats:
    """The amount at each refresh, which comes every ``period`` polls."""
    if period == int(period):
        return np.add.reduceat(amounts, np.arange(0, len(amounts), int(period)))
    moves = np.flatnonzero(amounts)
    refreshes = np.maximum(np.rint(np.diff(moves, prepend=0) / period), 1).astype(np.int64)
    idle = int((len(amounts) - 1 - moves.max(initial=0)) / period)
    return np.append(np.bincount(np.cumsum(refreshes) - 1, amounts[moves]), np.zeros(idle))


def _between_readings(
    times: Ints | None, at: Ints, spacing: Spacing | None, intake: Intake
) -> tuple[Floats, Floats]:
    """The steps from each reading to the next, and how many of them are a gap. ``at`` are their rows."""
    lengths = np.diff(at).astype(float)
    if spacing and times is not None:
        lengths = np.maximum(np.diff(times), 1) / spacing.step
        leap = int(np.argmax(lengths))
        seconds = lengths[leap] * spacing.step / NANOSECONDS
        if seconds > _CLOCK_SET and spacing.is_regular and 0 < leap < len(lengths) - 1:
            detail = f"The clock leaps {spoken(seconds)} ahead, as when first set: that counts as one step."
            intake.warn("uneven_times", detail)
            lengths[leap] = 1
        _warn_of_unevenness(lengths, spacing, intake)
        if spacing.is_regular:
            lengths = np.where(_in_faster_stretch(lengths), lengths, np.maximum(np.rint(lengths), 1))
    least_gap = 2 if spacing is None or spacing.is_regular else _LONGEST_UNEVEN
    return lengths, np.where(lengths >= least_gap, lengths - 1, 0)


def _clock(rows: Rows, intake: Intake) -> tuple[Ints, Spacing | None, float]:
    """The intervals between rows, their spacing, and the step in seconds."""
    intervals = np.zeros(0, np.int64) if rows.times is None else np.diff(rows.times)
    if spacing := spacing_of(intervals):
        return intervals, spacing, spacing.step / NANOSECONDS
    return intervals, None, rows.step / NANOSECONDS if rows.step else required_bin(intake)


def required_bin(intake: Intake) -> float:
    """The option ``bin``, for a file that does not tell how long a row is."""
    if intake.options.bin is None:
        raise ambiguous(
            "The file does not tell how much time a row covers: set bin, such as bin=10ms.", "bin"
        )
    return intake.options.bin


def _lengths_and_holes(steps: Floats, spacing: Spacing, intake: Intake) -> tuple[Floats | None, Floats]:
    """How many steps each row covers, and how many are missing after it. ``steps`` lead to the next row."""
    ends_steadily = (
        len(steps) >= _SHORTEST_STRETCH
        and in_steady_runs(steps[-_SHORTEST_STRETCH:], _SHORTEST_STRETCH).all()
    )
    steps = np.append(steps, steps[-1] if ends_steadily and steps[-1] else 1.0)
    _warn_of_unevenness(steps, spacing, intake)
    slower = _in_slower_stretch(steps) & (intake.options.gaps != "zero")
    if slower.any():
        step, longest = (spoken(each * spacing.step / NANOSECONDS) for each in (1, steps[slower].max()))
        intake.warn(
            "mixed_steps",
            f"{counted(int(slower.sum()), 'row')} have a longer step than {step}, up to {longest}. Each is "
            "spread evenly over its time, which hides its bursts: send only the finer rows.",
        )
    if spacing.is_regular:
        own = _in_faster_stretch(steps) | slower
        return np.where(own, steps, 1.0) if own.any() else None, np.maximum(np.rint(steps) - 1, 0) * ~slower
    is_gap = (steps > _LONGEST_UNEVEN) & ~slower
    return np.where(is_gap | (steps == 0), 1.0, steps), np.where(is_gap, steps - 1, 0.0)


def _in_slower_stretch(steps: Floats) -> NDArray[np.bool_]:
    """Which rows belong to a run of long steps, as where old data is kept as hourly averages."""
    # Rows that are missing at random make runs of two or three steps, but hardly of more.
    slower = (steps > 1.4) & (
        in_steady_runs(steps, _SHORTEST_STRETCH) | (in_steady_runs(steps, 3) & (steps > 4.5))
    )
    slower[:2] |= len(steps) > 2 and steps[0] == steps[1] > 4.5
    # The last of a run may be cut short by the first finer row.
    slower[1:] |= slower[:-1] & (steps[1:] > 1.4) & (steps[1:] < steps[:-1])
    return np.asarray(slower)


def _in_faster_stretch(steps: Floats) -> NDArray[np.bool_]:
    """Which rows belong to a run of short steps, as when the poller was set to ask more often."""
    short = (steps > _SHORTEST_POLL) & (steps < 0.75)
    edges = np.flatnonzero(np.diff(short, prepend=False, append=False))
    runs = edges[1::2] - edges[::2]
    short[short] = np.repeat(runs >= _SHORTEST_STRETCH, runs)
    return short


def _warn_of_unevenness(steps: Floats, spacing: Spacing, intake: Intake) -> None:
    step = spoken(spacing.step / NANOSECONDS)
    if not spacing.is_regular:
        intake.warn(
            "uneven_times",
            f"The rows are unevenly spaced, so each is spread over the time to the next and cut into steps "
            f"of {step}. Set layout=packets if each row is a packet.",
        )
    elif faster := int(np.count_nonzero(_in_faster_stretch(steps))):
        detail = f"{counted(faster, 'row')} with a shorter step than the rest are added into steps of {step}."
        intake.warn("uneven_times", detail)
    elif early := int(np.count_nonzero((steps > 0) & (steps < 0.5))):
        detail = (
            f"{counted(early, 'row')} came within half a step of {step}: each is kept as a step of its own."
        )
        intake.warn("uneven_times", detail)
